"""Finds Otsu's threshold of each window from a sliding histogram.

Every column keeps the histogram of its part of the window, and the window's own moves along by
adding one column and dropping another. Only the levels that the window spans are visited.
"""

from collections.abc import Iterator
from operator import add

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, helper, kernel
from edgethresh.kernels.simd import (
    Float,
    Grid,
    Row,
    Value,
    Variable,
    constant,
    lane_numbers,
    loop,
    maximum,
    routine,
    running_sum,
    where,
)
from edgethresh.kernels.surface import output_row

_LANES = 8
_FLAT_THRESHOLD = 127.0
"""A window of one grey level has no Otsu threshold, so it is cut at mid-grey."""


@kernel
def threshold_by_otsu(
    grey: Plane,
    darkest: Plane,
    brightest: Plane,
    out: OutPlane,
    first: int,
    end: int,
    radius: int,
    step: int,
    flip: int,
    columns: np.ndarray,
    window: np.ndarray,
    thresholds: np.ndarray,
) -> None:
    """A block of `step` pixels a side takes the threshold of its centre's window.

    `darkest` and `brightest` are each window's extremes. `columns` is uint16 (W, 256), `window` int32[256].
    """
    bottom = len(grey) - 1
    counted = min(first - first % step + step // 2, bottom)
    columns[:] = 0
    for row in range(counted - radius, counted + radius + 1):
        _count_row(columns, grey[min(max(row, 0), bottom)], 1)
    for y in range(first, end):
        if y == first or y % step == 0:
            while counted < min(y - y % step + step // 2, bottom):
                counted += 1
                _count_row(columns, grey[min(counted + radius, bottom)], 1)
                _count_row(columns, grey[max(counted - radius - 1, 0)], -1)
            _solve_row(columns, darkest[counted], brightest[counted], radius, step, window, thresholds)
        output_row(grey[y], out[y], thresholds, flip)


@helper
def _solve_row(
    columns: np.ndarray,
    darkest: np.ndarray,
    brightest: np.ndarray,
    radius: int,
    step: int,
    window: np.ndarray,
    thresholds: np.ndarray,
) -> None:
    last = len(thresholds) - 1
    window[:] = 0
    for x in range(-radius, radius + 1):
        _slide(window, columns[min(max(x, 0), last)], None, darkest[0], brightest[0])
    x = 0
    for left in range(0, last + 1, step):
        while x < min(left + step // 2, last):
            x += 1
            low, high = min(darkest[x - 1], darkest[x]), max(brightest[x - 1], brightest[x])
            _slide(window, columns[min(x + radius, last)], columns[max(x - radius - 1, 0)], low, high)
        threshold = _otsu(window, darkest[x], brightest[x]) if darkest[x] < brightest[x] else _FLAT_THRESHOLD
        for column in range(left, min(left + step, last + 1)):
            thresholds[column] = threshold


@routine
def _count_row(columns: Grid, row: Row, change: Value) -> None:
    for x in loop(0, row.size):
        bins = columns[x]
        bins[row[x]] = bins[row[x]] + change.astype(np.uint16)


def _spanned(low: Value, high: Value) -> Iterator[Value]:
    return loop(low.astype(np.int64) & -_LANES, high.astype(np.int64) + 1, _LANES)


@routine
def _slide(window: Row, entering: Row, leaving: Row | None, low: Value, high: Value) -> None:
    for level in _spanned(low, high):
        change = entering.load(level, _LANES)
        if leaving:
            change -= leaving.load(level, _LANES)
        window.store(level, window.load(level, _LANES) + change.view(np.int16).astype(np.int32))


@routine
def _otsu(window: Row, low: Value, high: Value) -> Float:
    """Returns the mean of the levels that tie for the best score."""
    sizes, sums, scores = (Row.on_stack(dtype, 256) for dtype in (np.int32, np.int32, np.float64))
    size, total = (Variable(constant(0, np.int32, _LANES)) for _ in range(2))
    for level in _spanned(low, high):
        counts = window.load(level, _LANES)
        moments = counts * (lane_numbers(_LANES, np.int32) + level)
        for carry, cumulative, values in ((size, sizes, counts), (total, sums, moments)):
            scanned = running_sum(values)
            cumulative.store(level, carry.value + scanned)
            carry.value += scanned[-1]

    n, grand = size.value.astype(np.float64), total.value.astype(np.float64)
    best = Variable(constant(0, np.float64, _LANES))
    for level in _spanned(low, high):
        dark = sizes.load(level, _LANES).astype(np.float64)
        gap = n * sums.load(level, _LANES).astype(np.float64) - grand * dark
        score = gap * gap / maximum(dark * (n - dark), 1)
        scores.store(level, score)
        best.value = maximum(best.value, score)

    # One sum holds both the number of tied levels, in its high 16 bits, and their total, in the low 16.
    top = best.value.reduce(maximum)
    ties = Variable(constant(0, np.int32, _LANES))
    for level in _spanned(low, high):
        tagged = lane_numbers(_LANES, np.int32) + (level + (1 << 16))
        ties.value += where(scores.load(level, _LANES).equals(top), tagged, 0)
    tied = ties.value.reduce(add)
    return (tied & 0xFFFF).astype(np.float64) / (tied >> 16).astype(np.float64)
