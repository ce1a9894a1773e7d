"""Solves Otsu's criterion exactly for any number of classes, by dynamic programming."""

import numpy as np

from edgethresh.kernels.histogram.solvers.sums import LEVELS
from edgethresh.kernels.runtime.compiler import Table, helper, kernel


@helper
def _add_class(
    number: np.ndarray, total: np.ndarray, before: np.ndarray, after: np.ndarray, starts: np.ndarray,
    earlier: int, size: int,
) -> None:  # fmt: skip
    """Extends the best scores of `earlier` classes, for each prefix of the levels, by one more class.

    The new class's best start never falls as its end rises. So ends are visited in strides that halve,
    and each searches only between the starts found for its two neighbours.
    """
    stride = LEVELS
    while stride:
        for end in range(earlier + stride, size + 1, 2 * stride):
            first = starts[end - stride] if end - stride > earlier else earlier
            last = min(starts[end + stride], end - 1) if end + stride <= size else end - 1
            best, best_start = -1.0, first
            for start in range(first, last + 1):
                members = max(number[end] - number[start], 1.0)
                score = before[start] + (total[end] - total[start]) ** 2 / members
                if score > best:
                    best, best_start = score, start
            after[end], starts[end] = best, best_start
        stride //= 2


@kernel
def multi_otsu(counts: Table, thresholds: np.ndarray) -> int:
    """Fills `thresholds`, and returns how many were found, which is fewer if too few levels are occupied."""
    levels = np.empty(LEVELS, np.int64)
    number, total = np.empty(LEVELS + 1), np.empty(LEVELS + 1)
    before, after = np.empty(LEVELS + 1), np.empty(LEVELS + 1)
    number[0] = total[0] = 0.0
    size = 0
    for level in range(LEVELS):
        if counts[level]:
            levels[size] = level
            size += 1
            number[size] = number[size - 1] + counts[level]
            total[size] = total[size - 1] + float(counts[level]) * level
            before[size] = total[size] ** 2 / number[size]
    found = min(len(thresholds), size - 1)
    starts = np.empty((len(thresholds), LEVELS + 1), np.int64)
    for index in range(found):
        _add_class(number, total, before, after, starts[index], index + 1, size)
        before, after = after, before
    end = size
    for index in range(found - 1, -1, -1):
        end = starts[index, end]
        thresholds[index] = (levels[end - 1] + levels[end] - 1) / 2  # every level in the gap ties
    return found
