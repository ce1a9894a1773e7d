"""The two grids that `auto` works on: cells of 4x4 pixels, and patches of 2x2 cells.

Each is a float32 stack of planes. Rows have spare columns at both ends, so that a vector may run past
the last cell, and so that a row's end values can be repeated for its neighbours to read.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import partial, reduce
from operator import add
from typing import Any

import numpy as np

from edgethresh.kernels.simd import (
    IS_ARM,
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
LANES = 16 if IS_ARM else 8
"""Four registers on ARM keep an in-order core busy. No result depends on it."""
LEFT = 16
"""Spare columns before each row."""
SHADE = (0.57, 0.65)
"""A shadow, or the end of a pool of light, takes less than about this share of the light."""
TINY = 1e-9
"""Keeps a sum of weights above zero."""


class Cell(IntEnum):
    """Those with one number take turns in one plane, so that fewer have to stay in the cache."""

    ENERGY = 0
    """The mean squared gradient."""
    LEVEL = 1
    """The grey at which that gradient occurs."""
    MEAN = 2
    SQUARED_STRENGTH = 3
    """The strength is the gradient above the noise, relative to the level."""
    EDGE = 3
    """0 where flat, 1 on a sure edge."""
    CEILING = 0
    FLOOR = 1
    THRESHOLD = 6
    SMOOTHING = 7
    """The share of the smoothed picture in what is compared. Negative sharpens."""
    WIDE_MEAN = 4
    WIDE_ENERGY = 5


class Patch(IntEnum):
    """Planes that are pooled or spread together are neighbours here."""

    OPEN = 0
    """How freely votes pass through."""
    VOTES = 1
    VOTERS = 2
    FORWARD_VOTES = 3
    FORWARD_VOTERS = 4
    POWER = 5
    """How much the patch counts in the reference."""
    POWER_STRENGTH = 6
    CLUTTER = 7
    """The root of the calmest cell's strength above the sensor's noise: what lies between the marks."""
    MEAN = 8
    WEIGHT = 9
    WEIGHT_LEVEL = 10
    DETAIL = 11
    VOICE = 12
    """How much the votes beside its edges count."""
    CONTRAST = 13
    """The reference, in grey levels."""
    EDGE = 14
    FLAT_MEAN = 15
    LEVEL = 16
    THRESHOLD = 17
    PATTERN = 18
    VOTE = 19
    """Its region's, where 1 is a majority for white."""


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

    def __getitem__(self, plane: int | Value) -> Sheet:
        return Sheet(self.planes[plane if isinstance(plane, Value) else int(plane)], self.height, self.width)

    def halved(self, planes: Grid) -> "Stack":
        return Stack(planes, half(self.height), half(self.width))

    def columns(self) -> Iterator[Value]:
        return loop(0, self.width, LANES)

    def load(self, x: Value, y: Value, *planes: int) -> list[Value]:
        return [self[plane][y].load(x, LANES) for plane in planes]

    def store(self, x: Value, y: Value, found: Mapping[Any, Value]) -> None:
        for plane, values in found.items():
            self[plane][y].store(x, values)

    def repeat_ends(self, y: Value, *planes: int) -> None:
        for plane in planes:
            self[plane].repeat_ends(y)


def inside(x: Value, width: Value) -> Value:
    """Which lanes of a vector at `x` are columns of the grid."""
    return lane_numbers(LANES, np.int32) < width - x


class Total:
    """A sum over rows of this width that is added up in the same order on every processor."""

    _LANES = 8

    def __init__(self, width: Value) -> None:
        self._width = width
        self._sums = Variable(constant(0, np.float32, self._LANES))

    def add(self, x: Value, values: Value) -> None:
        values = where(inside(x, self._width), values, 0)
        for first in range(0, LANES, self._LANES):
            self._sums.value += values[first : first + self._LANES]

    @property
    def sum(self) -> Value:
        return self._sums.value.reduce(add)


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


def with_neighbours(rows: list[Row], x: Value, down: Callable[[list[Value]], Value]) -> list[Value]:
    """What `down` makes of the rows' columns from `x - 1`, from `x` and from `x + 1` on."""
    if not IS_ARM:
        return [down([row.load(x + step, LANES) for row in rows]) for step in (-1, 0, 1)]
    # Here a shift across registers is one instruction.
    first = down([row.load(x - 1, LANES) for row in rows])
    rest = down([row.load(x - 1 + LANES, 4) for row in rows]).shuffle([0, 1, 2, 3] * (LANES // 4))
    return [first.shuffle(range(step, step + LANES), rest) for step in range(3)]


def extreme_around(sheet: Sheet, x: Value, y: Value, how: Callable[[Value, Value], Value]) -> Value:
    """The least or the greatest of 3x3."""
    return reduce(how, with_neighbours(sheet.around(y), x, partial(reduce, how)))


def blurred(rows: list[Row], x: Value, weight: Value | float = 1) -> Value:
    """The 3x3 binomial mean."""

    def weighted(three: list[Value]) -> Value:
        return three[0] + three[2] + three[1] * 2

    return weighted(with_neighbours(rows, x, weighted)) * (weight * (1 / 16))


def doubled(sheet: Sheet, y: Value) -> Callable[[Value], Value]:
    """Reads row `y` of the bilinear enlargement of `sheet`, from an even column on."""
    near, far = sheet[y >> 1], sheet[(y >> 1) + (y & 1) * 2 - 1]

    def load(x: Value) -> Value:
        left, own, right = (
            near.load((x >> 1) + step, LANES // 2) * (3 / 16)
            + far.load((x >> 1) + step, LANES // 2) * (1 / 16)
            for step in (-1, 0, 1)
        )
        return interleave([own * 3 + left, own * 3 + right])

    return load


def doubled_pair(sheet: Sheet, y: Value, x: Value) -> list[Value]:
    """The two rows of that enlargement which row `y` of `sheet` covers."""

    left, own, right = (
        [row.load((x >> 1) + step, LANES // 2) for row in sheet.around(y)] for step in (-1, 0, 1)
    )
    rows = []
    for far in (0, 2):
        before, middle, after = (column[1] * 3 + column[far] for column in (left, own, right))
        rows.append(interleave([middle * 3 + before, middle * 3 + after]) * (1 / 16))
    return rows


def repeated(row: Row, x: Value) -> Value:
    """The value of the patch that holds each of the cells from `x` on."""
    return interleave([row.load(x >> 1, LANES // 2)] * 2)


def pairs(left: Value, right: Value, combine: Callable[[Value, Value], Value] = add) -> Value:
    """Combines lanes 0 and 1, 2 and 3 and so on, of two vectors laid end to end."""
    both = concatenate([left, right])
    return combine(both[0::2], both[1::2])


def across_cells(columns: Value, how: Callable[[Value, Value], Value]) -> Value:
    """The least or the greatest of each cell's four bytes, as int32."""
    for bits in (8, 16):
        columns = how(columns, (columns.view(np.uint32) >> bits).view(np.uint8))
    return columns.view(np.int32) & 255


def quarters(x: Value, y: Value) -> list[tuple[Value, Value]]:
    """Where to load the four vectors of cells that make up a vector of patches."""
    return [(x * 2 + right, y * 2 + down) for right in (0, LANES) for down in (0, 1)]


def patch_of(cells: Sequence[Value], combine: Callable[[Value, Value], Value]) -> Value:
    """Takes vectors in the order of `quarters`."""
    return pairs(combine(cells[0], cells[1]), combine(cells[2], cells[3]), combine)
