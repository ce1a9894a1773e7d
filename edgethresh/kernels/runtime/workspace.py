"""The scratch memory and the threads that kernels run on, kept from one frame to the next."""

import math
import os
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike

from edgethresh.kernels.runtime.band_threads import MIN_BAND_ROWS, BandThreads
from edgethresh.kernels.runtime.turns import fresh_turns

T = TypeVar("T")

CACHE_LINE = 64


class Workspace:
    """Serves one caller at a time."""

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._buffers: dict[tuple[str, int], np.ndarray] = {}
        self._band_threads: BandThreads | None = None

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
        if self.threads == 1 or rows < 2 * MIN_BAND_ROWS:
            return [work(0, 0, rows)]
        if (
            self._band_threads is None or self._band_threads.process != os.getpid()
        ):  # threads do not survive a fork
            self._band_threads = BandThreads(self.threads)
        return self._band_threads.run(rows, work)

    def together(self, rows: int, stages: int, work: Callable[[np.ndarray, int], T]) -> T:
        """Call `work(turns, thread)` on every thread. Each `simd.shared` loop takes a row of the turns."""
        fresh = fresh_turns(self.threads, stages)
        turns = self.buffer(f"{stages} turns", fresh.shape, np.int64)
        turns[:] = fresh
        return self.in_bands(rows, lambda thread, *_: work(turns[thread], thread))[0]


def _aligned_zeros(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    size = math.prod(shape) * dtype.itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)
