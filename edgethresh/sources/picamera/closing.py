"""Closes a Pi camera, and guards against libcamera hanging while it does."""

import atexit
import faulthandler
import logging
import threading
from concurrent import futures
from contextlib import ExitStack, suppress
from typing import Any

log = logging.getLogger(__name__)

CLOSING_SECONDS = 2.0
_FROZEN_SECONDS = 2.0
_STDERR = 2


def close_camera(camera: Any, job: Any, held: ExitStack, period_s: float) -> threading.Thread:
    """Closes the camera in a thread, and returns the thread, which is still alive if it is stuck.

    libcamera's binding keeps the GIL, so a hang there would freeze the whole process, signal handlers
    and all. faulthandler's timer needs no GIL, and then ends the process with status 1.
    """
    patience_s = CLOSING_SECONDS + period_s
    closer = threading.Thread(
        target=_shut_down, args=(camera, job, held), name="edgethresh-picam", daemon=True
    )
    faulthandler.dump_traceback_later(patience_s + _FROZEN_SECONDS, file=_STDERR, exit=True)
    try:
        closer.start()
        closer.join(patience_s)
    finally:
        faulthandler.cancel_dump_traceback_later()
    return closer


def _shut_down(camera: Any, job: Any, held: ExitStack) -> None:
    """The order matters, because `stop` queues behind any job that still waits for a frame."""

    def release_late_frame() -> None:
        with suppress(futures.CancelledError, futures.TimeoutError):
            if job:
                job.get_result(timeout=0.2).release()

    atexit.unregister(camera.close)  # If closing hangs here, it would hang again at exit.
    for step in (held.close, camera.cancel_all_and_flush, release_late_frame, camera.stop, camera.close):
        try:
            step()
        except Exception as error:
            log.debug("Closing the Pi camera: %r", error)
