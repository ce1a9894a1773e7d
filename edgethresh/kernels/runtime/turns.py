"""The counts by which threads share a kernel's stages: a row of int64 for each thread and stage."""

from functools import cache

import numpy as np

PARTS, THREADS, THREAD, APART, TAKEN, DONE = range(6)
"""The parts that each thread owns; the threads; whose row this is; the step to the next thread's row;
how many of this thread's parts are taken; and, in the first thread's row, how many of all are done."""
_ROW = 8  # a cache line, so that threads do not contend for their own counts
_PARTS_A_THREAD = 6


@cache
def fresh_turns(threads: int, stages: int) -> np.ndarray:
    """To be copied before a kernel counts in it."""
    turns = np.zeros((threads, stages, _ROW), np.int64)
    turns[..., PARTS] = _PARTS_A_THREAD if threads > 1 else 1
    turns[..., THREADS] = threads
    turns[..., THREAD] = np.arange(threads)[:, None]
    turns[..., APART] = stages * _ROW
    turns.flags.writeable = False
    return turns
