"""Sets CPU affinity, real-time priority and interpreter options that keep the loop's latency low."""

import gc
import logging
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path

from edgethresh.errors import SettingError

log = logging.getLogger(__name__)

_GIL_SLICE_S = 0.0002


def shorten_pauses() -> None:
    """Tunes the GIL and the garbage collector for the whole process. Call it once the kernels are loaded."""
    # A thread that compiles or draws would otherwise keep the loop waiting 5 ms after every kernel.
    sys.setswitchinterval(_GIL_SLICE_S)
    # A full collection walks Numba's objects for tens of milliseconds, unless they are frozen.
    gc.collect()
    gc.freeze()


def limit_opencv_threads(threads: int) -> None:
    """Limits OpenCV's threads. By default it wakes one on every core for each call, and they then spin."""
    import cv2

    if cv2.getNumThreads() != threads:
        cv2.setNumThreads(threads)


class Scheduling:
    """Changes only what is configured, so that a unit's CPUAffinity= and CPUSchedulingPolicy= hold."""

    def __init__(self) -> None:
        self._inherited_cpus = frozenset(os.sched_getaffinity(0))
        self._cpus: frozenset[int] | None = None
        self._priority: int | None = None

    def pin(self, cpus: frozenset[int] | None) -> None:
        """Pins every thread of the process to `cpus`, or to the inherited CPUs for None."""
        if cpus == self._cpus:
            return
        try:
            for task in Path("/proc/self/task").iterdir():
                with suppress(ProcessLookupError):
                    os.sched_setaffinity(int(task.name), cpus or self._inherited_cpus)
        except OSError as error:
            allowed = ",".join(map(str, sorted(self._inherited_cpus)))
            raise SettingError(f"Cannot set cpus: {error.strerror}. Choose from {allowed}.", "cpus") from None
        self._cpus = cpus

    def prioritise(self, priority: int | None, loop: threading.Thread) -> None:
        """Sets the priority of the loop's thread only. The loop passes it on to its band threads."""
        if priority is None and self._priority is None:
            return
        policy = (os.SCHED_OTHER if priority is None else os.SCHED_FIFO) | os.SCHED_RESET_ON_FORK
        try:
            with suppress(ProcessLookupError):
                os.sched_setscheduler(loop.native_id or 0, policy, os.sched_param(priority or 0))
        except OSError as error:
            log.warning(
                "Cannot take real-time priority %s (%s), so the loop has none. "
                "Allow it with LimitRTPRIO= in the unit, or rtprio in /etc/security/limits.conf.",
                priority,
                error.strerror,
            )
        else:
            self._priority = priority
