"""Gives each patch the sum of the votes that reach it along a row or a column without crossing an edge.

A thread uses the scratch memory of its first strip for all its strips, so that it stays in the cache.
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
"""This many rows or columns are pooled side by side."""
PERSISTENCE = 0.999
"""This share of the votes survives the step from one flat patch to the next."""
_TALLIES = (Patch.VOTES, Patch.VOTERS)
_FORWARD = (Patch.FORWARD_VOTES, Patch.FORWARD_VOTERS)
_TILE = 4


def strips_shape(height: int, width: int) -> tuple[int, ...]:
    """Returns the shape of the scratch memory in which strips of rows are transposed."""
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
    """Pools along the rows and then along the columns. Each of the two is a stage that threads share."""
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
        transposed_strip, top = strips[first], strip * STRIP
        for down in loop(0, STRIP, _TILE):
            for x in loop(0, width, _TILE):
                for plane in (Patch.CONDUCTANCE, *_TALLIES):
                    tile = [patches[plane][top + down + row].load(x, _TILE) for row in range(_TILE)]
                    for column, values in enumerate(_transposed(tile)):
                        transposed_strip[x + column][int(plane)].store(down, values)
        _pool(width, partial(_in_transposed_strip, transposed_strip))
        for down in loop(0, minimum(height - top, STRIP), _TILE):
            for x in loop(0, width, _TILE):
                for plane in _TALLIES:
                    tile = [
                        transposed_strip[x + column][int(plane)].load(down, _TILE) for column in range(_TILE)
                    ]
                    for row, values in enumerate(_transposed(tile)):
                        patches[plane][top + down + row].store(x, values)


def _in_strip(patches: Stack, first: Value, strip: Value, plane: Patch, y: Value) -> Row:
    return patches[plane][y].after((first if plane in _FORWARD else strip) * STRIP)


def _in_transposed_strip(transposed_strip: Grid, plane: Patch, x: Value) -> Row:
    return transposed_strip[x][int(plane)]


def _transposed(tile: list[Value]) -> list[Value]:
    for _ in range(2):
        tile = [
            tile[row].shuffle(lanes, tile[row + 2])
            for row in (0, 1)
            for lanes in ((0, 4, 1, 5), (2, 6, 3, 7))
        ]
    return tile


def _pool(length: Value, place: Callable[[Patch, Value], Row]) -> None:
    """Runs forward along a strip and then back, adding to each patch what arrives from either side."""
    for is_back in (False, True):
        previous, *carried = (Variable(constant(0, np.float32, STRIP)) for _ in range(3))
        for step in loop(0, length):
            at = length - 1 - step if is_back else step
            conductance = place(Patch.CONDUCTANCE, at).load(0, STRIP) * PERSISTENCE
            gate, previous.value = minimum(conductance, previous.value), conductance
            for tally, forward, carry in zip(_TALLIES, _FORWARD, carried, strict=True):
                arriving = carry.value * gate
                carry.value = place(tally, at).load(0, STRIP) + arriving
                if is_back:
                    place(tally, at).store(0, place(forward, at).load(0, STRIP) + arriving)
                else:
                    place(forward, at).store(0, carry.value)
