"""Keeps the kernels' scratch memory and threads from one frame to the next."""

import math
import os
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike

from edgethresh.kernels.runtime.band_threads import MIN_BAND_ROWS, BandThreads
from edgethresh.kernels.runtime.work_counters import initial_counters

T = TypeVar("T")

CACHE_LINE = 64  # bytes


class Workspace:
    """Owns scratch buffers and worker threads. Only one caller may use an instance at a time."""

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._buffers: dict[tuple[str, int], np.ndarray] = {}
        self._band_threads: BandThreads | None = None

    def buffer(self, name: str, shape: tuple[int, ...], dtype: DTypeLike, band: int = 0) -> np.ndarray:
        """Returns an aligned array.

        It starts as zeros, and keeps its contents until its shape or type changes.
        """
        kept = self._buffers.get((name, band))
        if kept is None or kept.shape != shape or kept.dtype != dtype:
            kept = self._buffers[name, band] = _aligned_zeros(shape, np.dtype(dtype))
        return kept

    def room(self, name: str, length: int, dtype: DTypeLike) -> np.ndarray:
        """Returns `length` uninitialised elements of a buffer that only grows, for sizes that vary."""
        kept = self._buffers.get((name, 0))
        return self.buffer(name, (max(length, 0 if kept is None else len(kept)),), dtype)[:length]

    def in_bands(self, rows: int, work: Callable[[int, int, int], T]) -> list[T]:
        """Calls `work(band, first_row, end_row)` for each thread's band of rows, and returns the results."""
        if self.threads == 1 or rows < 2 * MIN_BAND_ROWS:
            return [work(0, 0, rows)]
        # Threads do not survive a fork.
        if self._band_threads is None or self._band_threads.process != os.getpid():
            self._band_threads = BandThreads(self.threads)
        return self._band_threads.run(rows, work)

    def together(self, rows: int, stages: int, work: Callable[[np.ndarray, int], T]) -> T:
        """Calls `work(turns, thread)` on every thread, and returns the first thread's result.

        `turns` has a row of work counters for each stage, to be passed to that stage's `simd.shared` loop.
        """
        fresh = initial_counters(self.threads, stages)
        turns = self.buffer(f"{stages} turns", fresh.shape, np.int64)
        turns[:] = fresh
        return self.in_bands(rows, lambda thread, *_: work(turns[thread], thread))[0]


def _aligned_zeros(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    size = math.prod(shape) * dtype.itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)
