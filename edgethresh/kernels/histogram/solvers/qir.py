"""The quadratic integral ratio finds how far the ink's and the paper's peaks reach towards each other."""

import math

import numpy as np

from edgethresh.kernels.histogram.solvers.sums import LEVELS
from edgethresh.kernels.runtime.compiler import Table, helper, kernel

_RADIUS = 8
_GAUSSIAN = np.exp(-0.5 * (np.arange(-_RADIUS, _RADIUS + 1) / 2.0) ** 2)
_SECOND_POINT_HEIGHT = 1 / 3
_THIRD_POINT_HEIGHT = 0.05
"""A parabola is fitted through the peak and the two points where its flank falls to these shares of its
height above the valley.
"""


@helper
def _best_ratio(top: float, near: int, near_height: float, far: int, far_height: float) -> float:
    """Returns where the integral ratio peaks, for the parabola through (0, top) and two more points."""
    near_slope, far_slope = (near_height - top) / near, (far_height - top) / far
    curvature = (far_slope - near_slope) / (far - near)
    if curvature <= 0:
        return float(far)
    vertex = (curvature * near - near_slope) / (2 * curvature)
    r = max(top / (curvature * vertex * vertex) - 1, -1 / 3)
    return vertex / 2 * (3 * (1 + r) - math.sqrt(max(3 * (1 + r) * (1 + 3 * r), 0.0)))


@helper
def _reach(heights: np.ndarray, peak: int, other_peak: int) -> float:
    """Returns how many levels the flank of `peak` extends towards the other peak, at most to the valley."""
    step = 1 if other_peak > peak else -1
    valley = peak
    for level in range(peak, other_peak + step, step):
        if heights[level] < heights[valley]:
            valley = level
    floor, top = heights[valley], heights[peak] - heights[valley]
    near = far = 0
    while heights[peak + step * near] - floor > _SECOND_POINT_HEIGHT * top:
        near += 1
    while heights[peak + step * far] - floor > _THIRD_POINT_HEIGHT * top:
        far += 1
    if far < 2:
        return float(far)
    near = min(near, far - 1)
    near_height, far_height = heights[peak + step * near] - floor, heights[peak + step * far] - floor
    return min(_best_ratio(top, near, near_height, far, far_height), abs(valley - peak))


@kernel
def undecided_range(counts: Table, split: int) -> tuple[float, float]:
    """Returns A, up to which levels are surely ink, and C, from which they are surely paper.

    The ink's peak is the highest at or below `split` (0..254), and the paper's is the highest above it.
    """
    heights = np.zeros(LEVELS)
    for level in range(LEVELS):
        for source in range(max(level - _RADIUS, 0), min(level + _RADIUS + 1, LEVELS)):
            heights[level] += counts[source] * _GAUSSIAN[source - level + _RADIUS]
    ink, paper = split, split + 1
    for level in range(split, -1, -1):
        if heights[level] > heights[ink]:
            ink = level
    for level in range(split + 1, LEVELS):
        if heights[level] > heights[paper]:
            paper = level
    return ink + _reach(heights, ink, paper), paper - _reach(heights, paper, ink)
