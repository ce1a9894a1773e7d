"""The solvers share these running sums over a histogram, and this rule for ties."""

import numpy as np

from edgethresh.kernels.runtime.compiler import Table, helper

LEVELS = 256
MAX_STEPS = LEVELS + 1
"""An iteration that takes more steps than there are possible thresholds must be in a cycle."""
NO_ANSWER = -1.0
TIE = 1e-14
"""Scores this close, relative to their size, differ by rounding alone."""


@helper
def occupied_range(counts: Table) -> tuple[int, int]:
    """Returns the darkest and the brightest level that occur."""
    low, high = 0, LEVELS - 1
    while low < high and counts[low] == 0:
        low += 1
    while low < high and counts[high] == 0:
        high -= 1
    return low, high


@helper
def running_sums(counts: Table) -> tuple[np.ndarray, np.ndarray]:
    """Returns two arrays, whose entry i is the number and the sum of the pixels below level i."""
    number, total = np.empty(LEVELS + 1), np.empty(LEVELS + 1)
    number[0] = total[0] = 0.0
    for level in range(LEVELS):
        number[level + 1] = number[level] + counts[level]
        total[level + 1] = total[level] + float(counts[level]) * level
    return number, total


@helper
def class_mean(number: np.ndarray, total: np.ndarray, first: int, last: int) -> float:
    return (total[last + 1] - total[first]) / max(number[last + 1] - number[first], 1.0)


@helper
def best_level(scores: np.ndarray, first: int, end: int) -> float:
    """Returns the mean of the levels in first..end-1 that tie for the top score. NaN and -inf never win."""
    best = -np.inf
    for level in range(first, end):
        if scores[level] > best:
            best = scores[level]
    if best == -np.inf:
        return NO_ANSWER
    enough = best - TIE * abs(best)
    tied = tied_sum = 0
    for level in range(first, end):
        if scores[level] >= enough:
            tied += 1
            tied_sum += level
    return tied_sum / tied
