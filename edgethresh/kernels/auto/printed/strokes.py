"""How wide a picture's dark strokes are, from a few of its rows and columns."""

import numpy as np

from edgethresh.kernels.runtime.compiler import Plane, kernel, lean_helper

WIDEST = 255
_LINES = 20
_LEAST_DEPTH, _DEPTH_SHARE = 5, 12
"""A stroke is this many levels deep, and a twelfth of the paper's grey more."""


@kernel
def count_strokes(grey: Plane, start: float, stop: float, line: np.ndarray, counts: np.ndarray) -> int:
    """By width, in the rows and the columns between two shares of their number. Sharper ones count for more.

    Returns four times the grey of their paper, summed by the same weights.
    """
    counts[:] = 0
    return _scan(grey, start, stop, line, counts) + _scan(grey.T, start, stop, line, counts)


@lean_helper
def _scan(grey: Plane, start: float, stop: float, line: np.ndarray, counts: np.ndarray) -> int:
    (height, width), paper = grey.shape, 0
    step = max(height // _LINES, 2)
    for y in range(step // 2, height - 1, step):
        if start <= y / height < stop:
            for x in range(width - 1):
                line[x] = np.int32(grey[y, x]) + grey[y, x + 1] + grey[y + 1, x] + grey[y + 1, x + 1]
            paper += _count_along(line[: width - 1], counts)
    return paper


@lean_helper
def _count_along(line: np.ndarray, counts: np.ndarray) -> int:
    """Of sums of four pixels. Returns the paper's grey, summed as the strokes are counted."""
    paper, x, end = 0, 2, len(line) - 3
    while x < end:
        top = line[x - 2]
        while x < end and line[x] > top - top // _DEPTH_SHARE - 4 * _LEAST_DEPTH:
            top, x = max(top, line[x]), x + 1
        low, fall, start = top, 0, x
        while x < end and 5 * (line[x] - low) < 2 * (top - low) + 20 * _LEAST_DEPTH:
            low = min(low, line[x])
            if line[x - 2] - line[x] > fall:
                fall, start = line[x - 2] - line[x], x - 1
            x += 1
        weight = min(fall, max(line[x] - line[x - 2], line[x + 1] - line[x - 1])) - 4 * _LEAST_DEPTH
        if x < end and weight > 0:
            counts[min(x - start, WIDEST)] += weight
            paper += weight * top
        x += 2
    return paper
