"""Keeps a rolling integral image: one row that sums the window's rows from the left edge to each column.

Moving down a row adds the running sum of (entering row - leaving row), and any window's total is
the difference of two entries. Cost is the same for every window, and the memory stays in cache.

Columns are sorted into four *phases* by x mod 4. Thirty-two pixels read as eight 32-bit words then
split into phases with shifts alone, one vector scan serves four vectors, and four comparisons
merge back into 32 mask bytes with no shuffle. An int32 integral wraps, which differences undo.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import TypeVar

import numpy as np

from edgethresh.kernels.runtime.compiler import Plane, helper
from edgethresh.kernels.simd import (
    BLOCK,
    Grid,
    Row,
    Value,
    Variable,
    blocks,
    constant,
    lane_numbers,
    loop,
    routine,
    running_sum,
)

PHASES = 4
LANES = BLOCK // PHASES

Number = TypeVar("Number", Value, int)


def integral_shape(width: int, radius: int) -> tuple[int, int]:
    return PHASES, 2 * _margin(radius) + (width // BLOCK + 2) * LANES


def _margin(radius: Number) -> Number:
    """Returns how many entries each phase has to the left of column 0."""
    return (radius // BLOCK + 1) * LANES


def split_phases(pixels: Value) -> list[Value]:
    words = pixels.view(np.uint32)
    return [((words >> 8 * phase) & 255).view(np.int32) for phase in range(PHASES)]


def _from_column(integral: Grid, radius: Value, column: Value | int) -> Row:
    """Returns the entries of `column`, `column` + 4, and so on."""
    place = _margin(radius) * PHASES + column
    return integral[place & (PHASES - 1)].after(place >> 2)


class WindowTotals:
    """Reads window sums out of an integral."""

    def __init__(self, integral: Grid, radius: Value) -> None:
        self._right = [_from_column(integral, radius, phase + radius) for phase in range(PHASES)]
        self._left = [_from_column(integral, radius, phase - radius - 1) for phase in range(PHASES)]

    def at(self, x: Value, phase: int) -> Value:
        return self._right[phase].load(x >> 2, LANES) - self._left[phase].load(x >> 2, LANES)


class _Scan:
    """Adds the running sum of a row's values to an integral, a block at a time."""

    def __init__(self, integral: Grid, radius: Value) -> None:
        self._phases = [integral[phase].after(_margin(radius)) for phase in range(PHASES)]
        self._carry = Variable(constant(0, integral.dtype, LANES))

    def add(self, x: Value, values: Sequence[Value]) -> None:
        dtype = self._phases[0].dtype
        within_word = list(accumulate(values))
        within_block = running_sum(within_word[-1])
        to_word_end = self._carry.value + within_block.astype(dtype)
        before_word = to_word_end - within_word[-1].astype(dtype)
        totals = [before_word + part.astype(dtype) for part in within_word[:-1]] + [to_word_end]
        for phase, total in zip(self._phases, totals, strict=True):
            phase.store(x >> 2, phase.load(x >> 2, LANES) + total)
        self._carry.value += within_block[-1].astype(dtype)


@routine
def _exchange_rows(sums: Grid, squares: Grid | None, radius: Value, entering: Row, leaving: Row) -> None:
    scans = [_Scan(integral, radius) for integral in (sums, squares) if integral]
    for block in blocks(entering.size):
        pairs = list(zip(split_phases(block.load(entering)), split_phases(block.load(leaving)), strict=True))
        scans[0].add(block.x, [new - old for new, old in pairs])
        if squares:
            scans[1].add(block.x, [(new - old) * (new + old) for new, old in pairs])


@routine
def _add_row(sums: Grid, squares: Grid | None, radius: Value, row: Row, times: Value) -> None:
    scans = [_Scan(integral, radius) for integral in (sums, squares) if integral]
    for block in blocks(row.size):
        pixels = split_phases(block.load(row))
        scans[0].add(block.x, [pixel * times for pixel in pixels])
        if squares:
            scans[1].add(block.x, [pixel * times * pixel for pixel in pixels])


@routine
def _clear(sums: Grid, squares: Grid | None) -> None:
    for integral in filter(None, (sums, squares)):
        for index in loop(0, integral.shape[1] * PHASES, LANES):
            integral[0].store(index, constant(0, integral.dtype, LANES))


@routine
def _replicate_borders(sums: Grid, squares: Grid | None, radius: Value, width: Value) -> None:
    """Extends the integral past both edges. Repeating an edge column continues it as a straight line."""
    for integral in filter(None, (sums, squares)):
        first = _from_column(integral, radius, 0)[0]
        margin = _margin(radius) * PHASES
        _draw_line(integral, radius, -margin, first * (1 - margin).astype(first.dtype), first)
        last = _from_column(integral, radius, width - 1)[0]
        slope = last - _from_column(integral, radius, width - 2)[0]
        _draw_line(integral, radius, width, last + slope, slope)


def _draw_line(integral: Grid, radius: Value, column: Value, start: Value, slope: Value) -> None:
    phases = [_from_column(integral, radius, column + phase) for phase in range(PHASES)]
    line = Variable(lane_numbers(LANES, integral.dtype) * (slope * PHASES) + start)
    for index in loop(0, _margin(radius), LANES):
        for phase, entries in enumerate(phases):
            entries.store(index, line.value + slope * phase)
        line.value += slope * BLOCK


@helper
def roll(
    picture: Plane, y: int, first: int, radius: int, sums: np.ndarray, squares: np.ndarray | None
) -> None:
    """Updates the integrals for the windows centred on row `y`, from row `y - 1` unless `y` is `first`."""
    bottom = picture.shape[0] - 1
    if y == first:
        _clear(sums, squares)
        for row in range(max(y - radius, 0), min(y + radius, bottom) + 1):
            above = max(radius - y, 0) if row == 0 else 0
            below = max(y + radius - bottom, 0) if row == bottom else 0
            _add_row(sums, squares, radius, picture[row], 1 + above + below)
    else:
        _exchange_rows(
            sums, squares, radius, picture[min(y + radius, bottom)], picture[max(y - radius - 1, 0)]
        )
    _replicate_borders(sums, squares, radius, picture.shape[1])
