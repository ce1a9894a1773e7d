"""These solvers find the threshold from the histogram's peaks and valleys."""

import numpy as np

from edgethresh.kernels.histogram.solvers.sums import LEVELS, NO_ANSWER, occupied_range
from edgethresh.kernels.runtime.compiler import Table, helper, kernel

_MAX_PASSES = 10_000
_PASSES_BETWEEN_RESCALING = 256
_RESCALE = 2.0**-406  # about 3**-256; a power of two rounds nothing


@kernel
def triangle(counts: Table) -> float:
    low, high = occupied_range(counts)
    peak = low
    for level in range(low, high + 1):
        if counts[level] > counts[peak]:
            peak = level
    left, right = max(low - 1, 0), min(high + 1, LEVELS - 1)
    foot, step = (right, -1) if peak - left < right - peak else (left, 1)
    deepest, threshold = -np.inf, NO_ANSWER
    for level in range(foot + step, peak + step, step):
        depth = float(counts[peak]) * abs(level - foot) - float(counts[level]) * abs(peak - foot)
        if depth > deepest:
            deepest, threshold = depth, float(level - step)
    return threshold if low <= threshold < high else NO_ANSWER


# In the helpers below, heights[level + 1] belongs to `level`, with a zero at each end.


@helper
def _is_peak(heights: np.ndarray, level: int) -> bool:
    return (heights[level + 1] > heights[level]) & (heights[level + 1] > heights[level + 2])


@helper
def _count_peaks(heights: np.ndarray) -> int:
    peaks = 0
    for level in range(1, LEVELS - 1):
        peaks += _is_peak(heights, level)
    return peaks


@helper
def _next_peak(heights: np.ndarray, after: int) -> int:
    """Returns the first peak above level `after`, or 0 if there is none."""
    for level in range(after + 1, LEVELS - 1):
        if _is_peak(heights, level):
            return level
    return 0


@helper
def _smooth(heights: np.ndarray, smoothed: np.ndarray) -> None:
    """Smooths over three levels. It writes sums instead of means, which saves the divisions."""
    for level in range(LEVELS):
        smoothed[level + 1] = heights[level] + heights[level + 1] + heights[level + 2]


@helper
def _first_valley(heights: np.ndarray) -> float:
    """Returns the middle of the first run of levels that lies lower than both its neighbours."""
    floor = -1
    for level in range(1, LEVELS):
        if heights[level + 1] < heights[level]:
            floor = level
        elif heights[level + 1] > heights[level] and floor >= 0:
            return (floor + level - 1) / 2
    return NO_ANSWER


@kernel
def two_modes(counts: Table) -> tuple[float, float, int]:
    """Smooths until two peaks remain. Returns the valley, the peaks' midpoint and the number of passes."""
    heights, spare = np.zeros(LEVELS + 2), np.zeros(LEVELS + 2)
    for level in range(LEVELS):
        heights[level + 1] = counts[level]
    first = second = third = 0
    for passes in range(_MAX_PASSES + 1):
        # Peaks seldom move, so while three known ones remain there is no need to count them again.
        if not (third and _is_peak(heights, first) & _is_peak(heights, second) & _is_peak(heights, third)):
            peaks, third = _count_peaks(heights), 0
            if peaks >= 2:
                first = _next_peak(heights, 0)
                second = _next_peak(heights, first)
                third = _next_peak(heights, second)
            if peaks == 2:
                return _first_valley(heights), float((first + second) // 2), passes
        if passes % _PASSES_BETWEEN_RESCALING == _PASSES_BETWEEN_RESCALING - 1:
            if _first_valley(heights) < 0:  # smoothing cannot turn one peak into two
                break
            for level in range(LEVELS + 2):
                heights[level] *= _RESCALE
        _smooth(heights, spare)
        heights, spare = spare, heights
    return NO_ANSWER, NO_ANSWER, 0
