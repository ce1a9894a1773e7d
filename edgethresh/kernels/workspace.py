"""The scratch memory and the threads that kernels run on, kept from one frame to the next."""

import math
import os
import threading
import weakref
from collections.abc import Callable
from itertools import pairwise
from queue import SimpleQueue
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

T = TypeVar("T")

_CACHE_LINE = 64
_MIN_BAND_ROWS = 8


class Workspace:
    """Serves one caller at a time."""

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._buffers: dict[tuple[str, int], np.ndarray] = {}
        self._inboxes: list[SimpleQueue[Any]] = []
        self._process = 0

    def buffer(self, name: str, shape: tuple[int, ...], dtype: DTypeLike, band: int = 0) -> np.ndarray:
        """An aligned array: zeros when new, and as it was left while its shape and type stay the same."""
        kept = self._buffers.get((name, band))
        if kept is None or kept.shape != shape or kept.dtype != dtype:
            kept = self._buffers[name, band] = _aligned_zeros(shape, np.dtype(dtype))
        return kept

    def room(self, name: str, length: int, dtype: DTypeLike) -> np.ndarray:
        """A one-dimensional array of `length` with any contents, for a size that changes often."""
        kept = self._buffers.get((name, 0))
        return self.buffer(name, (max(length, 0 if kept is None else len(kept)),), dtype)[:length]

    def release(self) -> None:
        self._buffers.clear()

    def in_bands(self, rows: int, work: Callable[[int, int, int], T]) -> list[T]:
        """Call `work(band, first_row, end_row)` on each thread's share of `rows`."""
        if self.threads == 1 or rows < 2 * _MIN_BAND_ROWS:
            return [work(0, 0, rows)]
        if self._process != os.getpid():  # threads do not survive a fork
            self._start_threads()
        bands = min(self.threads, rows // _MIN_BAND_ROWS)
        spans = list(pairwise(rows * band // bands for band in range(bands + 1)))
        replies: SimpleQueue[Any] = SimpleQueue()
        for band in range(1, bands):
            self._inboxes[band - 1].put((work, band, spans[band], replies))
        try:
            own = work(0, *spans[0])
        finally:
            others = dict(replies.get() for _ in range(1, bands))
        for outcome in others.values():
            if isinstance(outcome, BaseException):
                raise outcome
        return [own, *(others[band] for band in range(1, bands))]

    def _start_threads(self) -> None:
        # Bare queues wake a thread sooner than an executor's futures, which matters at 0.3 ms a band.
        self._process = os.getpid()
        self._inboxes = [SimpleQueue() for _ in range(self.threads - 1)]
        for inbox in self._inboxes:
            threading.Thread(target=_serve, args=(inbox,), name="edgethresh-band", daemon=True).start()
            weakref.finalize(self, inbox.put, None)


def _serve(inbox: SimpleQueue[Any]) -> None:
    while task := inbox.get():
        _perform(*task)
        del task  # or the workspace would outlive its owner


def _perform(work: Callable[..., Any], band: int, span: tuple[int, int], replies: SimpleQueue[Any]) -> None:
    try:
        replies.put((band, work(band, *span)))
    except BaseException as error:
        replies.put((band, error))


def _aligned_zeros(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    size = math.prod(shape) * dtype.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)
