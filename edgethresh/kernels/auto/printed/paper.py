"""Flattens a page, by subtracting its background and laying the marks on paper of one grey."""

import numpy as np

from edgethresh.kernels.auto.grids import CELL, LANES, Cell, Stack, across_cells, clamp, inside
from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import (
    Float,
    Grid,
    Row,
    Value,
    Variable,
    blocks,
    constant,
    loop,
    maximum,
    minimum,
    narrowed,
    routine,
    saturating_subtract,
    when,
    where,
)

_UNIT_BITS = 6
_DESK, _SHADE = 0.1, 0.4
"""Marks fade out as their background falls from the second share of the paper's grey to the first."""
_MAX_GAIN = 1.5
"""Marks in shade are deepened by 2 - background / paper, up to this factor."""


@kernel
def find_brightest(grey: Plane, first: int, end: int, cells: np.ndarray) -> None:
    """Stores the brightest pixel of each cell, for the rows of cells from `first` to `end`."""
    _find_brightest(grey, first, end, cells)


@routine
def _find_brightest(grey: Grid, first: Value, end: Value, cells: Grid) -> None:
    for y in loop(first, end):
        rows = [grey[minimum(y * CELL + row, grey.shape[0] - 1)] for row in range(CELL)]
        for block in blocks(grey.shape[1], CELL * LANES):
            a, b, c, d = map(block.load, rows)
            brightest = across_cells(maximum(maximum(a, b), maximum(c, d)), maximum)
            cells[y].store(block.x // CELL, brightest.astype(np.uint8))


@kernel
def flatten(
    grey: Plane, flat: OutPlane, first: int, end: int, background: Plane, paper: float, wide: np.ndarray
) -> None:
    """Writes paper - gain * (background - grey), given each cell's background. `wide` is two scratch rows."""
    _flatten(grey, flat, first, end, background, paper, wide)


@routine
def _flatten(
    grey: Grid, flat: Grid, first: Value, end: Value, background: Grid, paper: Value, wide: Grid
) -> None:
    for y in loop(first, end):
        with when(y.equals(first) | (y % CELL).equals(0)):
            _widen(background[y // CELL], paper, wide)
        for block in blocks(grey.shape[1]):
            level, gain = (wide[row].load(block.x, block.lanes) for row in range(2))
            depth = saturating_subtract(level, block.load(grey[y])).astype(np.uint16) * gain.astype(np.uint16)
            depth = narrowed((depth + 2 ** (_UNIT_BITS - 1)) >> _UNIT_BITS, np.uint8)
            block.store(flat[y], saturating_subtract(paper, depth))


def _widen(background: Row, paper: Value, wide: Grid) -> None:
    """Repeats each cell's background and gain for each of its pixels."""
    for block in blocks(background.size, LANES):
        level = block.load(background).astype(np.int32)
        light = level.astype(np.float32) * (1 / paper)
        gain = clamp(2 - light, 1, _MAX_GAIN) * clamp((light - _DESK) * (1 / (_SHADE - _DESK)), 0, 1)
        for row, values in enumerate((level, (gain * 2**_UNIT_BITS).astype(np.int32))):
            wide[row].view(np.int32).store(block.x, values * 0x01010101)


@kernel
def cap_thresholds(cells: np.ndarray, width: int, first: int, end: int, lightest: float) -> float:
    """Lowers the thresholds of these rows to the lightest ink. Returns their darkest cell's mean."""
    return _cap_thresholds(cells, width, first, end, lightest)


@routine
def _cap_thresholds(planes: Grid, width: Value, first: Value, end: Value, lightest: Value) -> Float:
    cells, darkest = Stack(planes, planes.shape[1], width), Variable(constant(255, np.float32, LANES))
    for y in loop(first, end):
        for x in cells.columns():
            mean, threshold = cells.load(x, y, Cell.MEAN, Cell.THRESHOLD)
            darkest.value = minimum(darkest.value, where(inside(x, width), mean, 255))
            cells.store(x, y, {Cell.THRESHOLD: minimum(threshold, lightest)})
        cells.repeat_ends(y, Cell.THRESHOLD)
    return darkest.value.reduce(minimum)
