"""Each patch collects the votes that reach it along a row or a column without crossing an edge.

All the strips of a thread's part use the scratch of its first, which therefore stays in the cache.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from edgethresh.kernels.auto.grids import Patch, Stack
from edgethresh.kernels.runtime.compiler import lean_helper
from edgethresh.kernels.simd import (
    Grid,
    Row,
    Value,
    Variable,
    constant,
    fused_routine,
    loop,
    minimum,
    shared_by_part,
)

SWEEPS = 2
STRIP = 16
"""Rows or columns that are pooled side by side."""
PERSISTENCE = 0.999
"""The share of the votes that survives the step from one open patch to the next."""
_TALLIES = (Patch.VOTES, Patch.VOTERS)
_FORWARD = (Patch.FORWARD_VOTES, Patch.FORWARD_VOTERS)
_TILE = 4


def strips_shape(height: int, width: int) -> tuple[int, ...]:
    """Of the scratch in which strips of rows are turned on their side."""
    return -(-height // STRIP), width + _TILE, Patch.FORWARD_VOTERS + 1, STRIP


@lean_helper
def pool_votes(
    by_row: np.ndarray,
    by_column: np.ndarray,
    patches: np.ndarray,
    strips: np.ndarray,
    height: int,
    width: int,
) -> None:
    """One sweep, which takes the turns of two stages."""
    _pool_rows(by_row, patches, strips, height, width)
    _pool_columns(by_column, patches, height, width)


@fused_routine
def _pool_columns(turns: Row, planes: Grid, height: Value, width: Value) -> None:
    patches = Stack(planes, height, width)
    for first, strip in shared_by_part(turns, (width + STRIP - 1) // STRIP):
        _pool(height, partial(_in_strip, patches, first, strip))


@fused_routine
def _pool_rows(turns: Row, planes: Grid, strips: Grid, height: Value, width: Value) -> None:
    patches = Stack(planes, height, width)
    for first, strip in shared_by_part(turns, strips.shape[0]):
        turned, top = strips[first], strip * STRIP
        for down in loop(0, STRIP, _TILE):
            for x in loop(0, width, _TILE):
                for plane in (Patch.OPEN, *_TALLIES):
                    tile = [patches[plane][top + down + row].load(x, _TILE) for row in range(_TILE)]
                    for column, values in enumerate(_transposed(tile)):
                        turned[x + column][int(plane)].store(down, values)
        _pool(width, partial(_in_turned_strip, turned))
        for down in loop(0, minimum(height - top, STRIP), _TILE):
            for x in loop(0, width, _TILE):
                for plane in _TALLIES:
                    tile = [turned[x + column][int(plane)].load(down, _TILE) for column in range(_TILE)]
                    for row, values in enumerate(_transposed(tile)):
                        patches[plane][top + down + row].store(x, values)


def _in_strip(patches: Stack, first: Value, strip: Value, plane: Patch, y: Value) -> Row:
    return patches[plane][y].after((first if plane in _FORWARD else strip) * STRIP)


def _in_turned_strip(turned: Grid, plane: Patch, x: Value) -> Row:
    return turned[x][int(plane)]


def _transposed(tile: list[Value]) -> list[Value]:
    for _ in range(2):
        tile = [
            tile[row].shuffle(lanes, tile[row + 2])
            for row in (0, 1)
            for lanes in ((0, 4, 1, 5), (2, 6, 3, 7))
        ]
    return tile


def _pool(length: Value, place: Callable[[Patch, Value], Row]) -> None:
    """Forward along a strip, then back, adding what comes from each side."""
    for is_back in (False, True):
        was_open, *carried = (Variable(constant(0, np.float32, STRIP)) for _ in range(3))
        for step in loop(0, length):
            at = length - 1 - step if is_back else step
            is_open = place(Patch.OPEN, at).load(0, STRIP) * PERSISTENCE
            gate, was_open.value = minimum(is_open, was_open.value), is_open
            for tally, forward, carry in zip(_TALLIES, _FORWARD, carried, strict=True):
                arriving = carry.value * gate
                carry.value = place(tally, at).load(0, STRIP) + arriving
                if is_back:
                    place(tally, at).store(0, place(forward, at).load(0, STRIP) + arriving)
                else:
                    place(forward, at).store(0, carry.value)
