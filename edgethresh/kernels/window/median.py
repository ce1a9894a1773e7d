"""Finds each window's median from a sliding histogram (Perreault and Hébert, 2007).

Every column keeps the histogram of its part of the window: 16 coarse bins, and 16 fine bins inside
each. All are cumulative, so finding a rank is one comparison of a vector. The window's coarse bins
slide at every pixel, and a set of fine bins catches up only when the median lands in it.
"""

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import (
    Grid,
    Row,
    Value,
    Variable,
    blocks,
    constant,
    count_bits,
    loop,
    maximum,
    minimum,
    routine,
    when,
)
from edgethresh.kernels.surface import output_row

BINS = 16
COARSE = BINS
"""`columns[COARSE]` holds the coarse bins; `columns[i]` the fine bins inside coarse bin i."""


@kernel
def threshold_medians(
    grey: Plane,
    out: OutPlane,
    first: int,
    end: int,
    radius: int,
    c: float,
    flip: int,
    columns: np.ndarray,
    window: np.ndarray,
    thresholds: np.ndarray,
) -> None:
    """Applies T = median - c.

    `columns` is (17, W, 16), of a type that holds the window's side. `window` is (16, 16), of a type that
    holds its area.
    """
    bottom = len(grey) - 1
    columns[:] = 0
    for y in range(first - radius, first + radius + 1):
        _count_row(columns, grey[min(max(y, 0), bottom)], None)
    for y in range(first, end):
        _find_medians(columns, radius, c, window, thresholds)
        output_row(grey[y], out[y], thresholds, flip)
        _count_row(columns, grey[min(y + radius + 1, bottom)], grey[max(y - radius, 0)])


@routine
def _count_row(columns: Grid, entering: Row, leaving: Row | None) -> None:
    ramp = Row.on_stack(columns.dtype, 2 * BINS)
    ramp.store(0, constant([0] * BINS + [1] * BINS, columns.dtype))
    for x in loop(0, entering.size):
        changes = [(entering[x], Value.__add__)] + ([(leaving[x], Value.__sub__)] if leaving else [])
        for pixel, change in changes:
            level = pixel.astype(np.int64)
            for bins, place in ((columns[COARSE][x], level >> 4), (columns[level >> 4][x], level & 15)):
                bins.store(0, change(bins.load(0, BINS), ramp.load(BINS - place, BINS)))


@routine
def _find_medians(columns: Grid, radius: Value, c: Value, window: Grid, thresholds: Row) -> None:
    last = thresholds.size - 1
    half = (2 * radius * (radius + 1)).astype(window.dtype)

    def bins_of(group: Value | int, x: Value) -> Value:
        return columns[group][x].load(0, BINS).astype(window.dtype)

    def slide(bins: Value, group: Value | int, x: Value) -> Value:
        return bins + (bins_of(group, minimum(x + radius, last)) - bins_of(group, maximum(x - radius - 1, 0)))

    def recount(group: Value | int, x: Value) -> Value:
        total = Variable(constant(0, window.dtype, BINS))
        for column in loop(x - radius, x + radius + 1):
            total.value += bins_of(group, minimum(maximum(column, 0), last))
        return total.value

    def catch_up(group: Value, x: Value) -> Value:
        bins, behind = Variable(window[group].load(0, BINS)), x - current_to[group]
        with when(behind > radius):
            bins.value = recount(group, x)
        with when(behind <= radius):
            for column in loop(x - behind + 1, x + 1):
                bins.value = slide(bins.value, group, column)
        return bins.value

    current_to = Row.on_stack(np.int64, BINS)
    current_to.store(0, (-2 * radius - 2).broadcast(BINS))
    below = Row.on_stack(window.dtype, BINS + 1)
    below[0] = 0
    before_start = constant(-1, np.int64)
    coarse = Variable(recount(COARSE, before_start))
    group = Variable(_bins_up_to(coarse.value, half))
    fine = Variable(recount(group.value, before_start))
    for x in loop(0, thresholds.size):
        coarse.value, fine.value = slide(coarse.value, COARSE, x), slide(fine.value, group.value, x)
        below.store(1, coarse.value)
        landed = _bins_up_to(coarse.value, half)
        with when(~landed.equals(group.value), likely=False):
            window[group.value].store(0, fine.value)
            current_to[group.value] = x
            group.value, fine.value = landed, catch_up(landed, x)
        thresholds[x] = group.value * BINS + _bins_up_to(fine.value, half - below[group.value])
    for block in blocks(thresholds.size):
        block.store(thresholds, block.load(thresholds) - c)


def _bins_up_to(cumulative: Value, rank: Value) -> Value:
    return count_bits((cumulative <= rank).view(np.uint16)).astype(np.int64)
