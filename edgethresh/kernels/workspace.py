"""The scratch memory and the threads that kernels run on, kept from one frame to the next."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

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
        self._pool = ThreadPoolExecutor(threads - 1, "edgethresh-band") if threads > 1 else None

    def buffer(self, name: str, shape: tuple[int, ...], dtype: DTypeLike, band: int = 0) -> np.ndarray:
        """An aligned array: zeros when new, and as it was left while its shape and type stay the same."""
        kept = self._buffers.get((name, band))
        if kept is None or kept.shape != shape or kept.dtype != dtype:
            kept = self._buffers[name, band] = _aligned_zeros(shape, np.dtype(dtype))
        return kept

    def in_bands(self, rows: int, work: Callable[[int, int, int], T]) -> list[T]:
        """Call `work(band, first_row, end_row)` on each thread's share of `rows`."""
        bands = min(self.threads, rows // _MIN_BAND_ROWS)
        if self._pool is None or bands < 2:
            return [work(0, 0, rows)]
        first, *others = enumerate(pairwise(rows * band // bands for band in range(bands + 1)))
        pending = [self._pool.submit(work, band, *span) for band, span in others]
        return [work(0, *first[1]), *(future.result() for future in pending)]


def _aligned_zeros(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    size = math.prod(shape) * dtype.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)
