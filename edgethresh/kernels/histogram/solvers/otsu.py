"""Solves Otsu's criterion for two classes, and measures how well any thresholds separate a histogram."""

import numpy as np

from edgethresh.kernels.histogram.solvers.sums import LEVELS, NO_ANSWER, best_level, occupied_range
from edgethresh.kernels.runtime.compiler import Table, helper, kernel

_OUTLIER_SHARE = 1e-4
"""This share of the pixels is ignored at each end when the range of the levels is measured."""


@helper
def otsu_within(counts: Table, low: int, high: int) -> tuple[float, float, float]:
    """Returns Otsu's threshold and its two class means for levels low..high. Both ends must be occupied."""
    number = total = 0.0
    for level in range(low, high + 1):
        number += counts[level]
        total += float(counts[level]) * level
    scores = np.empty(LEVELS)
    dark = dark_total = 0.0
    best, dark_mean, bright_mean = -1.0, 0.0, 0.0
    for level in range(low, high):
        dark += counts[level]
        dark_total += float(counts[level]) * level
        bright, bright_total = max(number - dark, 1.0), total - dark_total
        scores[level] = (bright_total * dark - dark_total * bright) ** 2 / (dark * bright)
        if scores[level] > best:
            best, dark_mean, bright_mean = scores[level], dark_total / dark, bright_total / bright
    return best_level(scores, low, high), dark_mean, bright_mean


@helper
def _explained_variance(counts: Table, thresholds: Table) -> float:
    number = total = 0.0
    for level in range(LEVELS):
        number += counts[level]
        total += float(counts[level]) * level
    mean = total / number
    between = overall = 0.0
    level = 0
    for index in range(len(thresholds) + 1):
        limit = thresholds[index] if index < len(thresholds) else np.inf
        members = offset = 0.0
        while level < LEVELS and level <= limit:
            members += counts[level]
            offset += counts[level] * (level - mean)
            overall += counts[level] * (level - mean) ** 2
            level += 1
        between += offset * offset / max(members, 1.0)
    return min(between / overall, 1.0)


@helper
def _range_without_outliers(counts: Table) -> int:
    number = 0.0
    for level in range(LEVELS):
        number += counts[level]
    low, high = 0, LEVELS - 1
    below, above = float(counts[low]), float(counts[high])
    while low < high and below <= _OUTLIER_SHARE * number:
        low += 1
        below += counts[low]
    while low < high and above <= _OUTLIER_SHARE * number:
        high -= 1
        above += counts[high]
    return high - low


@kernel
def otsu_statistics(counts: Table) -> tuple[float, float, float, int]:
    """Returns Otsu's threshold, its separability, the gap between its class means, and the levels' range.

    The threshold is `NO_ANSWER` where fewer than two levels are occupied.
    """
    low, high = occupied_range(counts)
    if low == high:
        return NO_ANSWER, 0.0, 0.0, 0
    thresholds = np.empty(1)
    thresholds[0], dark_mean, bright_mean = otsu_within(counts, low, high)
    share = _explained_variance(counts, thresholds)
    return thresholds[0], share, bright_mean - dark_mean, _range_without_outliers(counts)


@kernel
def separability(counts: Table, thresholds: Table) -> float:
    """Returns the between-class variance divided by the total variance. `thresholds` must be ascending."""
    return _explained_variance(counts, thresholds)
