"""Runs a neural network with one hidden layer on a pyramid of features, in integers.

A unit's input is a weighted sum, so each scale's part of it is computed at that scale's own resolution,
enlarged, and added to the next finer one. The coarse features therefore cost almost nothing. Unit 0 is
linear. The others are rectified, and are added to it and subtracted from it in turn.
"""

import numpy as np

from edgethresh.kernels.features import MARGIN, repeat_edges, row_of
from edgethresh.kernels.runtime.compiler import OutPlane, Table, kernel
from edgethresh.kernels.simd import (
    IS_ARM,
    Grid,
    Row,
    Value,
    Variable,
    blocks,
    interleave,
    loop,
    maximum,
    narrowed,
    routine,
    saturating_add,
    saturating_subtract,
)

UNITS = 11
WEIGHT_BITS = 7
"""A sum of weights times features is shifted right by this much."""
LEVEL_BITS = 4
"""After that shift, it counts levels of the output with this many bits of fraction."""
LANES = 8 if IS_ARM else 16
"""The sums of all units over this many pixels fit the registers."""


@kernel
def weigh(
    stack: np.ndarray,
    width: int,
    first: int,
    end: int,
    planes: Table,
    weights: Table,
    biases: Table,
    coarser: np.ndarray,
    line: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Sets each unit's plane of `sums` to its weighted sum of these `planes`, plus the `coarser` sums.

    `weights` is int16 (planes, units, LANES), with each weight repeated, and `biases` is int32 (units).
    `line` has room for one row of each unit. If `sums` has only one plane, that gets the network's output.
    """
    for y in range(first, end):
        for unit in range(UNITS):
            _enlarge_row(coarser[unit], y, width, line[unit])
        if len(sums) == 1:
            _output_row(stack, y, width, planes, weights, biases, line, sums[0, y, MARGIN:])
        else:
            _sum_rows(stack, y, width, planes, weights, biases, line, sums)
        for unit in range(len(sums)):
            repeat_edges(sums[unit, y], width)


@kernel
def finish(output: np.ndarray, first: int, end: int, out: OutPlane) -> None:
    """Enlarges the network's output to the picture's size, and clips it to bytes."""
    for y in range(first, end):
        _finish_row(output, y, out[y])


def _quarter_way(near: Value, far: Value) -> Value:
    """Returns (3 * near + far) / 4 in a form that cannot overflow."""
    return near - (near >> 2) + (far >> 2)


def _enlarged(coarse: Grid, y: Value, x: Value) -> Value:
    """Interpolates 32 pixels of a plane of twice the resolution, from row `y` and column `x` on."""
    near, far = row_of(coarse, y >> 1), row_of(coarse, (y >> 1) + 2 * (y & 1) - 1)
    left, middle, right = (
        _quarter_way(near.load((x >> 1) + step, 16), far.load((x >> 1) + step, 16)) for step in (-1, 0, 1)
    )
    return interleave([_quarter_way(middle, left), _quarter_way(middle, right)])


@routine
def _enlarge_row(coarse: Grid, y: Value, width: Value, line: Row) -> None:
    for x in loop(0, width, 32):
        line.store(x, _enlarged(coarse, y, x))


@routine
def _finish_row(output: Grid, y: Value, out: Row) -> None:
    for block in blocks(out.size, 32):
        block.store(out, narrowed(_enlarged(output, y, block.x) >> LEVEL_BITS, np.uint8))


def _sums(
    stack: Grid, y: Value, x: Value, planes: Row, weights: Grid, biases: Row, line: Grid
) -> list[Value]:
    totals = [Variable(biases[unit].broadcast(LANES)) for unit in range(UNITS)]
    for index in loop(0, planes.size):
        feature = stack[planes[index]][y].load(MARGIN + x, LANES).astype(np.int32)
        of_plane = weights[index][0]
        for unit, total in enumerate(totals):
            total.value += feature * of_plane.load(unit * LANES, LANES).astype(np.int32)
    return [
        saturating_add(narrowed(total.value >> WEIGHT_BITS, np.int16), line[unit].load(x, LANES))
        for unit, total in enumerate(totals)
    ]


@routine
def _sum_rows(
    stack: Grid, y: Value, width: Value, planes: Row, weights: Grid, biases: Row, line: Grid, sums: Grid
) -> None:
    for x in loop(0, width, LANES):
        for unit, value in enumerate(_sums(stack, y, x, planes, weights, biases, line)):
            sums[unit][y].store(MARGIN + x, value)


@routine
def _output_row(
    stack: Grid, y: Value, width: Value, planes: Row, weights: Grid, biases: Row, line: Grid, out: Row
) -> None:
    for x in loop(0, width, LANES):
        output, *hidden = _sums(stack, y, x, planes, weights, biases, line)
        for added, subtracted in zip(hidden[0::2], hidden[1::2], strict=True):
            output = saturating_add(output, saturating_subtract(maximum(added, 0), maximum(subtracted, 0)))
        out.store(x, output)
