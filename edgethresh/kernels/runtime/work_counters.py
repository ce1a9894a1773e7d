"""Lays out the counters by which threads share a kernel's stages: one int64 row for each thread and stage."""

from functools import cache

import numpy as np

PARTS, THREADS, THREAD, THREAD_STRIDE, TAKEN, DONE = range(6)
"""These are the columns of a row.

- PARTS: the number of parts that each thread owns.
- THREADS: the number of threads.
- THREAD: the index of the thread that owns this row.
- THREAD_STRIDE: the distance to the next thread's row, in elements.
- TAKEN: how many of this thread's parts have been claimed.
- DONE: how many parts of all threads are finished. Only the first thread's row counts this.
"""
_ROW_LENGTH = 8  # one cache line, which avoids false sharing between threads
_PARTS_PER_THREAD = 6


@cache
def initial_counters(threads: int, stages: int) -> np.ndarray:
    """Returns the counters' read-only starting values, which must be copied before a kernel uses them."""
    counters = np.zeros((threads, stages, _ROW_LENGTH), np.int64)
    counters[..., PARTS] = _PARTS_PER_THREAD if threads > 1 else 1
    counters[..., THREADS] = threads
    counters[..., THREAD] = np.arange(threads)[:, None]
    counters[..., THREAD_STRIDE] = stages * _ROW_LENGTH
    counters.flags.writeable = False
    return counters
