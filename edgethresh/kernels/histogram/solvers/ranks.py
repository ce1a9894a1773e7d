"""These solvers work from shares of the pixels: quantiles, medians and preserved moments."""

import math

import numpy as np

from edgethresh.kernels.histogram.solvers.sums import (
    LEVELS,
    best_level,
    class_mean,
    occupied_range,
    running_sums,
)
from edgethresh.kernels.runtime.compiler import Table, helper, kernel


@kernel
def quantiles(counts: Table, shares: np.ndarray) -> None:
    """Replaces each of the ascending `shares` by the first level at which the cumulative share reaches it."""
    number, _ = running_sums(counts)
    level = 0
    for index in range(len(shares)):
        while level < LEVELS - 1 and number[level + 1] / number[LEVELS] < shares[index]:
            level += 1
        shares[index] = level


@kernel
def tsai(counts: Table) -> float:
    low, high = occupied_range(counts)
    number, total = running_sums(counts)
    pixels, mean = number[LEVELS], class_mean(number, total, low, high)
    second = third = 0.0
    for level in range(low, high + 1):
        second += counts[level] / pixels * (level - mean) ** 2
        third += counts[level] / pixels * (level - mean) ** 3
    skewness = third / (second * math.sqrt(second))
    dark_share = (1 + skewness / math.sqrt(4 + skewness**2)) / 2
    if number[low + 1] < number[high]:  # with two levels, the share falls exactly between them
        for level in range(low, high):
            if number[level + 1] / pixels > dark_share:
                return float(level)
    return (low + high - 1) / 2


@helper
def _median(number: np.ndarray, first: int, last: int, at_least: int) -> int:
    """Returns the lower median of the pixels in levels first..last. The search starts at `at_least`."""
    median = max(first, at_least)
    while median < last and 2 * number[median + 1] < number[first] + number[last + 1]:
        median += 1
    return median


@helper
def _absolute_deviation(number: np.ndarray, total: np.ndarray, first: int, last: int, centre: int) -> float:
    below = centre * (number[centre] - number[first]) - (total[centre] - total[first])
    above = total[last + 1] - total[centre] - centre * (number[last + 1] - number[centre])
    return below + above


@kernel
def median_otsu(counts: Table, within_classes: bool) -> float:
    """Minimises the deviation from the medians within the classes, or else maximises that between them."""
    low, high = occupied_range(counts)
    number, total = running_sums(counts)
    overall = _median(number, low, high, low)
    dark = bright = low
    scores = np.empty(LEVELS)
    for cut in range(low, high):
        dark, bright = _median(number, low, cut, dark), _median(number, cut + 1, high, bright)
        if within_classes:
            scores[cut] = -_absolute_deviation(number, total, low, cut, dark)
            scores[cut] -= _absolute_deviation(number, total, cut + 1, high, bright)
        else:
            scores[cut] = number[cut + 1] * (dark - overall) ** 2
            scores[cut] += (number[LEVELS] - number[cut + 1]) * (bright - overall) ** 2
    return best_level(scores, low, high)
