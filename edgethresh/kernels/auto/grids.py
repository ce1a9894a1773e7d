"""The two grids that `auto` works on: cells of 4x4 pixels, and patches of 2x2 cells.

Each is a float32 stack of planes. Rows have padding at both ends, so that a vector may run past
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
"""The floats in a vector. Four registers on ARM keep an in-order core busy. No result depends on it."""
LEFT = 16
"""Each row has this many columns of padding before it."""
SHADOW_DEPTH = (0.57, 0.65)
"""A step that takes less than the first share of the light may be a shadow; past the second it is not."""
TINY = 1e-9
"""It is added to a sum of weights to keep that above zero."""


class Cell(IntEnum):
    """The planes of the grid of cells. Names with the same number reuse a plane, which spares the cache."""

    ENERGY = 0
    """The gradient energy, which is the mean squared gradient."""
    LEVEL = 1
    """The mean grey weighted by the squared gradient, which lies half way up an edge."""
    MEAN = 2
    SQUARED_STRENGTH = 3
    """The energy above the noise floor, divided by the squared brightness."""
    EDGE = 3
    """It is 0 in a flat cell and 1 on a strong edge."""
    UPPER_LIMIT = 0
    LOWER_LIMIT = 1
    """The bounds that the cell's region sets on thresholds in and beside it."""
    THRESHOLD = 6
    SMOOTHING = 7
    """The share of the binomial mean in the picture that is compared. A negative share sharpens."""
    COARSE_MEAN = 4
    COARSE_ENERGY = 5
    """The blurred means of the cells, and the energy of their gradient."""


class Patch(IntEnum):
    """The planes of the grid of patches. Those that are pooled or blurred together have adjacent numbers."""

    CONDUCTANCE = 0
    """The share of the votes that passes through the patch."""
    VOTES = 1
    VOTERS = 2
    """The weighted sum of the votes, and the sum of their weights."""
    FORWARD_VOTES = 3
    FORWARD_VOTERS = 4
    STRENGTH_WEIGHT = 5
    """The patch's weight in the mean strength from which the reference is made."""
    WEIGHTED_STRENGTH = 6
    ROOT_CLUTTER = 7
    """The square root of the clutter. It is averaged in this form so that outliers count for little."""
    MEAN = 8
    LEVEL_WEIGHT = 9
    """The patch's weight in the mean level of the edges."""
    WEIGHTED_LEVEL = 10
    EDGE = 11
    BLACK_VOTE_WEIGHT = 12
    """The weight of a vote for black beside the patch. That of a vote for white is `LEVEL_WEIGHT`."""
    CONTRAST = 13
    """The reference in grey levels."""
    FLAT_MEAN = 14
    """The mean grey of the patch's flat cells."""
    LEVEL = 15
    THRESHOLD = 16
    PATTERN = 17
    """It is 0 in most places, and approaches 1 in dense, balanced detail such as a barcode."""
    VOTE = 18
    """The vote of the patch's region: 1 is a majority for white, and -1 for black."""


def padded(columns: int) -> int:
    """Returns the length of a row that holds this many columns and its padding."""
    return LEFT + -(-columns // 64) * 64 + 48


class Sheet:
    """Gives a routine access to one plane. Rows beyond the top and bottom repeat the nearest."""

    def __init__(self, plane: Grid, height: Value, width: Value, top: Value | int = 0) -> None:
        self.plane, self.height, self.width, self.top = plane, height, width, top

    def __getitem__(self, y: Value) -> Row:
        return self.plane[minimum(maximum(y, 0), self.height - 1) + self.top].after(LEFT)

    def around(self, y: Value) -> list[Row]:
        return [self[y - 1], self[y], self[y + 1]]

    def repeat_ends(self, y: Value) -> None:
        repeat_ends(self[y], self.width)


class Stack:
    """Gives a routine access to all the planes of a grid."""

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
    """Returns which lanes of a vector at `x` are columns of the grid and not padding."""
    return lane_numbers(LANES, np.int32) < width - x


class Total:
    """Sums rows of a given width, in the same order on every processor so that the result is the same."""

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
    """Copies a row's first and last values into `count` columns of its padding."""
    row.store(-count, row[0].broadcast(count))
    row.store(width, row[width - 1].broadcast(count))


def clamp(value: Value, low: Value | float, high: Value | float) -> Value:
    return minimum(maximum(value, low), high)


def ramp(value: Value, low: Value | float, high: Value | float) -> Value:
    """Returns 0 up to `low`, 1 from `high` on, and a straight line between them."""
    return clamp((value - low) * (1 / (high - low)), 0, 1)


def with_neighbours(rows: list[Row], x: Value, down: Callable[[list[Value]], Value]) -> list[Value]:
    """Combines the rows with `down`, and returns the vectors that start at `x - 1`, `x` and `x + 1`."""
    if not IS_ARM:
        return [down([row.load(x + step, LANES) for row in rows]) for step in (-1, 0, 1)]
    # On ARM a shift across registers is one instruction.
    first = down([row.load(x - 1, LANES) for row in rows])
    rest = down([row.load(x - 1 + LANES, 4) for row in rows]).shuffle([0, 1, 2, 3] * (LANES // 4))
    return [first.shuffle(range(step, step + LANES), rest) for step in range(3)]


def extreme_around(sheet: Sheet, x: Value, y: Value, how: Callable[[Value, Value], Value]) -> Value:
    """Returns the minimum or the maximum of each 3x3 neighbourhood."""
    return reduce(how, with_neighbours(sheet.around(y), x, partial(reduce, how)))


def blurred(rows: list[Row], x: Value, weight: Value | float = 1) -> Value:
    """Returns the 3x3 binomial mean, times `weight`."""

    def weighted(three: list[Value]) -> Value:
        return three[0] + three[2] + three[1] * 2

    return weighted(with_neighbours(rows, x, weighted)) * (weight * (1 / 16))


def doubled(sheet: Sheet, y: Value) -> Callable[[Value], Value]:
    """Returns a reader for row `y` of `sheet` enlarged bilinearly by two. It takes an even column."""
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
    """Returns the two rows that row `y` of `sheet` becomes when it is enlarged bilinearly by two."""

    left, own, right = (
        [row.load((x >> 1) + step, LANES // 2) for row in sheet.around(y)] for step in (-1, 0, 1)
    )
    rows = []
    for far in (0, 2):
        before, middle, after = (column[1] * 3 + column[far] for column in (left, own, right))
        rows.append(interleave([middle * 3 + before, middle * 3 + after]) * (1 / 16))
    return rows


def repeated(row: Row, x: Value) -> Value:
    """Returns, for each of the cells from `x` on, the value of the patch that holds it."""
    return interleave([row.load(x >> 1, LANES // 2)] * 2)


def pairs(left: Value, right: Value, combine: Callable[[Value, Value], Value] = add) -> Value:
    """Combines lanes 0 and 1, 2 and 3 and so on, of two vectors laid end to end."""
    both = concatenate([left, right])
    return combine(both[0::2], both[1::2])


def across_cells(columns: Value, how: Callable[[Value, Value], Value]) -> Value:
    """Returns the minimum or the maximum of each cell's four bytes, as int32."""
    for bits in (8, 16):
        columns = how(columns, (columns.view(np.uint32) >> bits).view(np.uint8))
    return columns.view(np.int32) & 255


def quarters(x: Value, y: Value) -> list[tuple[Value, Value]]:
    """Returns where to load the four vectors of cells that make up a vector of patches."""
    return [(x * 2 + right, y * 2 + down) for right in (0, LANES) for down in (0, 1)]


def patch_of(cells: Sequence[Value], combine: Callable[[Value, Value], Value]) -> Value:
    """Combines each patch's four cells, given their vectors in the order of `quarters`."""
    return pairs(combine(cells[0], cells[1]), combine(cells[2], cells[3]), combine)
