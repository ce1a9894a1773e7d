"""Lays the marks on even paper: what is left of a picture when its ground is taken away."""

import numpy as np

from edgethresh.kernels.auto.grids import CELL, LANES, clamp
from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import (
    Grid,
    Row,
    Value,
    blocks,
    loop,
    maximum,
    minimum,
    narrowed,
    routine,
    saturating_subtract,
    when,
)

_UNIT_BITS = 6
_DESK, _SHADE = 0.1, 0.4
"""As the ground falls from the second of these shares of the paper's grey to the first, its marks fade."""
_MOST_GAIN = 1.5


@kernel
def find_brightest(grey: Plane, first: int, end: int, cells: np.ndarray) -> None:
    """Each cell's brightest pixel."""
    _find_brightest(grey, first, end, cells)


@routine
def _find_brightest(grey: Grid, first: Value, end: Value, cells: Grid) -> None:
    for y in loop(first, end):
        rows = [grey[minimum(y * CELL + row, grey.shape[0] - 1)] for row in range(CELL)]
        for block in blocks(grey.shape[1], CELL * LANES):
            a, b, c, d = map(block.load, rows)
            columns = maximum(maximum(a, b), maximum(c, d))
            for bits in (8, 16):
                columns = maximum(columns, (columns.view(np.uint32) >> bits).view(np.uint8))
            cells[y].store(block.x // CELL, columns.view(np.uint32).astype(np.uint8))


@kernel
def flatten(
    grey: Plane, flat: OutPlane, first: int, end: int, ground: Plane, paper: float, wide: np.ndarray
) -> None:
    """`ground` has a value for each cell. Marks in shade are deepened. `wide` is two rows of scratch."""
    _flatten(grey, flat, first, end, ground, paper, wide)


@routine
def _flatten(
    grey: Grid, flat: Grid, first: Value, end: Value, ground: Grid, paper: Value, wide: Grid
) -> None:
    for y in loop(first, end):
        with when(y.equals(first) | (y % CELL).equals(0)):
            _widen(ground[y // CELL], paper, wide)
        for block in blocks(grey.shape[1]):
            level, gain = (wide[row].load(block.x, block.lanes) for row in range(2))
            depth = saturating_subtract(level, block.load(grey[y])).astype(np.uint16) * gain.astype(np.uint16)
            depth = narrowed((depth + 2 ** (_UNIT_BITS - 1)) >> _UNIT_BITS, np.uint8)
            block.store(flat[y], saturating_subtract(paper, depth))


def _widen(ground: Row, paper: Value, wide: Grid) -> None:
    for block in blocks(ground.size, LANES):
        level = block.load(ground).astype(np.int32)
        light = level.astype(np.float32) * (1 / paper)
        gain = clamp(2 - light, 1, _MOST_GAIN) * clamp((light - _DESK) * (1 / (_SHADE - _DESK)), 0, 1)
        for row, values in enumerate((level, (gain * 2**_UNIT_BITS).astype(np.int32))):
            wide[row].view(np.int32).store(block.x, values * 0x01010101)
