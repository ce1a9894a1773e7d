"""The first pass over the pixels: each cell's gradient energy, edge level and mean."""

import numpy as np

from edgethresh.kernels.auto.binomial import binomial_row
from edgethresh.kernels.auto.grids import CELL, LANES, LEFT, Cell, Stack, clamp, pairs, repeat_ends
from edgethresh.kernels.runtime.compiler import Plane, kernel
from edgethresh.kernels.simd import Grid, Row, Value, blocks, loop, routine, when

BLUR_STEPS = 32
RING = 8
"""Smoothed rows kept at once; a row of cells reads six."""
_UNIT = 32
"""Steps to a grey level in those rows."""
_LEAST_ENERGY = 1e-3


@kernel
def measure_cells(
    grey: Plane, first: int, end: int, blur: int, cells: np.ndarray, columns: np.ndarray, ring: np.ndarray
) -> None:
    """Rows of cells from `first` to `end`, on the picture mixed with `blur` steps of its binomial mean."""
    _measure_cells(grey, first, end, blur, cells, columns, ring)


@routine
def _measure_cells(
    grey: Grid, first: Value, end: Value, blur: Value, planes: Grid, columns: Row, ring: Grid
) -> None:
    height, width = grey.shape
    cells = Stack(planes, planes.shape[1], (width + CELL - 1) // CELL)
    for y in loop(first * CELL - 1, end * CELL + 1):
        smooth = ring[y & (RING - 1)].after(LEFT)
        _smooth_row(grey, clamp(y, 0, height - 1), blur.astype(np.uint16), columns.after(LEFT), smooth)
        with when((y > first * CELL) & (y % CELL).equals(0)):
            rows = [ring[(y + step) & (RING - 1)].after(LEFT) for step in range(-CELL - 1, 1)]
            _measure_row(rows, cells, y // CELL - 1)


def _smooth_row(grey: Grid, y: Value, blur: Value, columns: Row, smooth: Row) -> None:
    mean = binomial_row(grey, y, columns)
    pixels = grey[y]
    for block in blocks(pixels.size):
        own = block.load(pixels).astype(np.uint16) * ((BLUR_STEPS - blur) * (256 // BLUR_STEPS))
        mixed = own + mean(block.x, block.lanes) // BLUR_STEPS * blur
        smooth.store(block.x, (mixed // (256 // _UNIT)).view(np.int16))
    repeat_ends(smooth, pixels.size, CELL)


def _squared_in_pairs(values: Value) -> Value:
    squares = values.astype(np.int32) * values.astype(np.int32)
    return squares[0::2] + squares[1::2]


def _half_cell_sums(rows: list[Row], x: Value) -> list[Value]:
    """Over 2x4 pixels: the squared gradient, that times the grey of each 2x2, and the grey."""
    lanes = 2 * LANES
    greys = [row.load(x, lanes) for row in rows]
    energies = [
        _squared_in_pairs(rows[y].load(x + 1, lanes) - rows[y].load(x - 1, lanes))
        + _squared_in_pairs(greys[y + 1] - greys[y - 1])
        for y in range(1, CELL + 1)
    ]
    terms = []
    for y in (1, 3):
        energy = (energies[y - 1] + energies[y]).astype(np.float32)
        two_rows = (greys[y] + greys[y + 1]).view(np.int32)
        grey = ((two_rows & 0xFFFF) + (two_rows >> 16)).astype(np.float32)
        terms.append((energy, energy * grey, grey))
    return [upper + lower for upper, lower in zip(*terms, strict=True)]


def _measure_row(rows: list[Row], cells: Stack, y: Value) -> None:
    planes = [cells[plane][y] for plane in (Cell.ENERGY, Cell.LEVEL, Cell.MEAN)]
    for x in cells.columns():
        halves = (_half_cell_sums(rows, x * CELL + step) for step in (0, 2 * LANES))
        energy, moment, mean = (
            pairs(left, right) * (1 / (CELL * CELL * unit))
            for unit, left, right in zip((_UNIT**2, 4 * _UNIT**3, _UNIT), *halves, strict=True)
        )
        level = (moment + mean * _LEAST_ENERGY) / (energy + _LEAST_ENERGY)
        for plane, values in zip(planes, (energy, level, mean), strict=True):
            plane.store(x, values)
    for plane in planes:
        repeat_ends(plane, cells.width)
