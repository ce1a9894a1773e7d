"""Splits a frame's rows among threads, in bands that are sized so that all finish together."""

import os
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import accumulate
from queue import SimpleQueue
from time import perf_counter
from typing import Any, TypeVar

T = TypeVar("T")

MIN_BAND_ROWS = 8
_LEARNING_RATE = 0.2
"""After each frame, a band's share is multiplied by (mean time / its own time) ** _LEARNING_RATE."""
_MAX_CORRECTION = 1.25
"""That ratio is limited to this factor, so that one interruption does not cost a thread its band."""


class BandThreads:
    """Runs the first band on the calling thread, and the others on worker threads.

    The workers start later and their cores may be slower or busy, so each band's size is learnt from its
    timing.
    """

    def __init__(self, threads: int) -> None:
        self.process = os.getpid()
        self._shares: dict[tuple[Any, int], list[float]] = {}
        # Bare queues wake a thread sooner than an executor's futures, which matters at 0.3 ms a band.
        self._inboxes: list[SimpleQueue[Any]] = [SimpleQueue() for _ in range(threads - 1)]
        self._threads: list[threading.Thread] = []
        self._priority: int | None = None
        for inbox in self._inboxes:
            self._threads.append(
                threading.Thread(target=_serve, args=(inbox,), name="edgethresh-band", daemon=True)
            )
            self._threads[-1].start()
            weakref.finalize(self, inbox.put, None)

    def run(self, rows: int, work: Callable[[int, int, int], T]) -> list[T]:
        self._take_callers_priority()
        bands = min(len(self._inboxes) + 1, rows // MIN_BAND_ROWS)
        kind = (_code_of(work), bands)
        shares = self._shares.get(kind) or self._shares.setdefault(kind, [1 / bands] * bands)
        spare = rows - bands * MIN_BAND_ROWS
        cuts = [
            band * MIN_BAND_ROWS + round(spare * share) for band, share in enumerate(accumulate([0, *shares]))
        ]
        replies: SimpleQueue[Any] = SimpleQueue()
        started = perf_counter()
        for band in range(1, bands):
            self._inboxes[band - 1].put((work, band, cuts[band], cuts[band + 1], replies))
        try:
            outcomes = [work(0, 0, cuts[1])] * bands
            seconds = [perf_counter() - started] * bands
        finally:
            others = [replies.get() for _ in range(1, bands)]
        for band, outcome, began, ended in others:
            if isinstance(outcome, BaseException):
                raise outcome
            # If this band finishes last, the caller must be woken, which is taken to be as slow as waking the
            # worker was.
            outcomes[band], seconds[band] = outcome, ended + began - 2 * started
        _rebalance(shares, seconds)
        return outcomes

    def _take_callers_priority(self) -> None:
        """Gives the workers the caller's scheduling priority, which prevents priority inversion."""
        callers = os.sched_getparam(0)
        if callers.sched_priority != self._priority:
            self._priority = callers.sched_priority
            for thread in self._threads:
                with suppress(OSError):
                    os.sched_setscheduler(thread.native_id or 0, os.sched_getscheduler(0), callers)


def _code_of(work: Callable[..., Any]) -> Any:
    """Returns a key that identifies `work`, even if it is a closure or partial made anew for each frame."""
    return _code_of(work.func) if isinstance(work, partial) else getattr(work, "__code__", type(work))


def _rebalance(shares: list[float], seconds: list[float]) -> None:
    mean_seconds = sum(seconds) / len(seconds)
    for band, taken in enumerate(seconds):
        correction = min(max(mean_seconds / taken, 1 / _MAX_CORRECTION), _MAX_CORRECTION)
        shares[band] = max(shares[band] * correction**_LEARNING_RATE, 0.25 / len(shares))
    total = sum(shares)
    shares[:] = [share / total for share in shares]


def _serve(inbox: SimpleQueue[Any]) -> None:
    while task := inbox.get():
        _perform(*task)
        del task  # a reference to the task would keep the threads' owner alive


def _perform(work: Callable[..., Any], band: int, first: int, end: int, replies: SimpleQueue[Any]) -> None:
    began = perf_counter()
    try:
        outcome = work(band, first, end)
    except BaseException as error:
        outcome = error
    replies.put((band, outcome, began, perf_counter()))
