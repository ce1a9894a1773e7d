"""Applies Otsu's criterion to the joint histogram of each pixel and its neighbourhood's mean."""

import numpy as np

from edgethresh.kernels.histogram.solvers.sums import LEVELS, NO_ANSWER
from edgethresh.kernels.runtime.compiler import Table, helper, kernel

# These three quantities are summed over each rectangle. A joint histogram comes from a picture, so int64
# holds them.
_NUMBER, _PIXELS, _MEANS = 0, 1, 2


@helper
def _middle_of_gap(marginal: np.ndarray, level: int) -> float:
    """Returns the mean of the levels that split as `level` does, or `NO_ANSWER` if nothing lies above it."""
    for above in range(level + 1, LEVELS):
        if marginal[above]:
            return (level + above - 1) / 2
    return NO_ANSWER


@helper
def _marginals(joint: Table) -> tuple[np.ndarray, np.ndarray]:
    by_pixel, by_mean = np.zeros(LEVELS, np.int64), np.zeros(LEVELS, np.int64)
    for s in range(LEVELS):
        row_number = 0
        for t in range(LEVELS):
            row_number += joint[s, t]
            by_mean[t] += joint[s, t]
        by_pixel[s] = row_number
    return by_pixel, by_mean


@helper
def _add_row(joint: Table, s: int, sums: np.ndarray) -> None:
    row_number = row_mean_sum = 0
    for t in range(LEVELS):
        row_number += joint[s, t]
        row_mean_sum += joint[s, t] * t
        sums[_NUMBER, t] += row_number
        sums[_PIXELS, t] += row_number * s
        sums[_MEANS, t] += row_mean_sum


@kernel
def otsu_2d(joint: Table) -> tuple[float, float]:
    """Returns the corner (s, t) of the best dark rectangle in `joint[pixel, mean]`."""
    by_pixel, by_mean = _marginals(joint)
    pixels = pixel_total = mean_total = 0.0
    for level in range(LEVELS):
        pixels += by_pixel[level]
        pixel_total += float(by_pixel[level]) * level
        mean_total += float(by_mean[level]) * level
    sums, scores = np.zeros((3, LEVELS), np.int64), np.empty(LEVELS)
    best, best_s, best_t = 0.0, LEVELS - 1, LEVELS - 1
    for s in range(LEVELS):
        if not by_pixel[s]:
            continue
        _add_row(joint, s, sums)
        better = 0
        for t in range(LEVELS):  # free of branches, so that it is vectorised
            number = float(sums[_NUMBER, t])
            spread = (pixel_total * number - sums[_PIXELS, t] * pixels) ** 2
            spread += (mean_total * number - sums[_MEANS, t] * pixels) ** 2
            scores[t] = spread / max(number * (pixels - number), 1.0)
            better += scores[t] > best
        for t in range(LEVELS if better else 0):
            if scores[t] > best:
                best, best_s, best_t = scores[t], s, t
    s_level = _middle_of_gap(by_pixel, best_s)
    return (s_level if s_level >= 0 else float(best_s)), _middle_of_gap(by_mean, best_t)
