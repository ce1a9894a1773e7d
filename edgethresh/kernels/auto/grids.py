"""The two grids that `auto` works on: cells of 4x4 pixels, and patches of 2x2 cells.

Each is a float32 stack of planes. Rows have spare columns at both ends, so that a vector may run past
the last cell, and so that a row's end values can be repeated for its neighbours to read.
"""

from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from operator import add

import numpy as np

from edgethresh.kernels.simd import (
    Grid,
    Row,
    Value,
    Variable,
    concatenate,
    constant,
    interleave,
    lane_numbers,
    loop,
    maximum,
    minimum,
    where,
)

CELL = 4
LANES = 8
LEFT = 16
"""Spare columns before each row."""
TINY = 1e-9
"""Keeps a sum of weights above zero."""


class Cell(IntEnum):
    ENERGY = 0
    """The mean squared gradient."""
    LEVEL = 1
    """The grey at which that gradient occurs."""
    MEAN = 2
    STRENGTH = 3
    """The gradient above the noise, relative to the level."""
    EDGE = 4
    """0 where flat, 1 on a sure edge."""
    CEILING = 5
    FLOOR = 6
    THRESHOLD = 7
    SMOOTHING = 8
    """The share of the smoothed picture in what is compared. Negative sharpens."""
    WIDE_MEAN = 9
    WIDE_ENERGY = 10


class Patch(IntEnum):
    """Planes that are spread together are neighbours here."""

    POWER = 0
    """The cube of the strength."""
    POWER_STRENGTH = 1
    CLUTTER = 2
    """The root of the calmest cell's strength, noise and all: what lies between the marks."""
    WEIGHT = 3
    WEIGHT_LEVEL = 4
    DETAIL = 5
    MEAN = 6
    REFERENCE = 7
    EDGE = 8
    FLAT_MEAN = 9
    OPEN = 10
    """How freely votes pass through."""
    THRESHOLD = 11
    PATTERN = 12
    VOTES = 13
    VOTERS = 14
    CUBE = 15
    """Of the gradient, in grey levels."""
    REGION_VOTES = 16
    REGION_VOTERS = 17


def padded(columns: int) -> int:
    """The length of a row that holds this many columns."""
    return LEFT + -(-columns // 64) * 64 + 48


class Sheet:
    """One plane as a routine sees it. Rows beyond the top and bottom repeat the nearest."""

    def __init__(self, plane: Grid, height: Value, width: Value, top: Value | int = 0) -> None:
        self.plane, self.height, self.width, self.top = plane, height, width, top

    def __getitem__(self, y: Value) -> Row:
        return self.plane[minimum(maximum(y, 0), self.height - 1) + self.top].after(LEFT)

    def around(self, y: Value) -> list[Row]:
        return [self[y - 1], self[y], self[y + 1]]

    def repeat_ends(self, y: Value) -> None:
        repeat_ends(self[y], self.width)


class Stack:
    """A grid's planes as a routine sees them."""

    def __init__(self, planes: Grid, height: Value, width: Value) -> None:
        self.planes, self.height, self.width = planes, height, width

    def __getitem__(self, plane: int) -> Sheet:
        return Sheet(self.planes[int(plane)], self.height, self.width)

    def halved(self, planes: Grid) -> "Stack":
        return Stack(planes, half(self.height), half(self.width))

    def columns(self) -> Iterator[Value]:
        return loop(0, self.width, LANES)

    def inside(self, x: Value) -> Value:
        """Which lanes of a vector at `x` are columns of the grid."""
        return lane_numbers(LANES, np.int32) < self.width - x


class Total:
    """A sum over a grid that is added up in the same order on every processor."""

    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self._count = (stack.height * stack.width).astype(np.float64)
        self._sum = Variable(constant(0, np.float64, LANES))

    def add(self, x: Value, values: Value) -> None:
        self._sum.value = self._sum.value + where(self._stack.inside(x), values, 0).astype(np.float64)

    @property
    def mean(self) -> Value:
        return self._sum.value.reduce(add) / self._count


def half(length: Value) -> Value:
    return (length + 1) >> 1


def repeat_ends(row: Row, width: Value, count: int = 2) -> None:
    row.store(-count, row[0].broadcast(count))
    row.store(width, row[width - 1].broadcast(count))


def clamp(value: Value, low: Value | float, high: Value | float) -> Value:
    return minimum(maximum(value, low), high)


def ramp(value: Value, low: Value | float, high: Value | float) -> Value:
    """0 up to `low`, 1 from `high` on."""
    return clamp((value - low) * (1 / (high - low)), 0, 1)


def blurred(rows: list[Row], x: Value) -> Value:
    """The 3x3 binomial mean."""
    above, middle, below = (
        row.load(x - 1, LANES) + row.load(x + 1, LANES) + row.load(x, LANES) * 2 for row in rows
    )
    return (above + below + middle * 2) * (1 / 16)


def doubled(sheet: Sheet, y: Value) -> Callable[[Value], Value]:
    """Reads row `y` of the bilinear enlargement of `sheet`, from an even column on."""
    near, far = sheet[y >> 1], sheet[(y >> 1) + (y & 1) * 2 - 1]

    def load(x: Value) -> Value:
        left, right = (
            near.load((x >> 1) + step, LANES) * 3 + far.load((x >> 1) + step, LANES) for step in (-1, 0)
        )
        own = right.shuffle([lane // 2 for lane in range(LANES)])
        beside = left.shuffle([lane // 2 + 2 * (lane % 2) for lane in range(LANES)])
        return (own * 3 + beside) * (1 / 16)

    return load


def repeated(row: Row, x: Value) -> Value:
    """The value of the patch that holds each of the cells from `x` on."""
    return interleave([row.load(x >> 1, LANES // 2)] * 2)


def pairs(left: Value, right: Value, combine: Callable[[Value, Value], Value] = add) -> Value:
    """Combines lanes 0 and 1, 2 and 3 and so on, of two vectors laid end to end."""
    both = concatenate([left, right])
    return combine(both[0::2], both[1::2])


def quarters(x: Value, y: Value) -> list[tuple[Value, Value]]:
    """Where to load the four vectors of cells that make up a vector of patches."""
    return [(x * 2 + right, y * 2 + down) for right in (0, LANES) for down in (0, 1)]


def patch_mean(cells: Sequence[Value]) -> Value:
    """Takes vectors in the order of `quarters`."""
    return patch_of(cells, add) * 0.25


def patch_of(cells: Sequence[Value], combine: Callable[[Value, Value], Value]) -> Value:
    return pairs(combine(cells[0], cells[1]), combine(cells[2], cells[3]), combine)
