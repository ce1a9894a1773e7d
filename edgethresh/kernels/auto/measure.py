"""The first pass over the pixels: each cell's gradient energy, edge level and mean."""

import numpy as np

from edgethresh.kernels.auto.binomial import binomial_row, high_product
from edgethresh.kernels.auto.grids import CELL, LANES, LEFT, Cell, Stack, clamp, pairs, repeat_ends
from edgethresh.kernels.compiler import Plane, kernel
from edgethresh.kernels.simd import Grid, Row, Value, blocks, loop, routine, when

RING = 8
"""Smoothed rows kept at once; a row of cells reads six."""
_UNIT = 256
_LEAST_ENERGY = 1e-3


@kernel
def measure_cells(
    grey: Plane,
    first: int,
    end: int,
    blur: int,
    cells: np.ndarray,
    columns: np.ndarray,
    ring: np.ndarray,
) -> None:
    """Rows of cells from `first` to `end`, on the picture mixed with `blur`/256 of its binomial mean."""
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
    for block in blocks(pixels.size, 16):
        own = block.load(pixels).astype(np.uint16) * (_UNIT - blur)
        mixed = own + high_product(mean(block.x, block.lanes), blur << 8)
        smooth.store(block.x, mixed.astype(np.int32).astype(np.float32))
    repeat_ends(smooth, pixels.size, CELL)


def _column_sums(rows: list[Row], x: Value) -> list[Value]:
    """Down a cell: the squared gradient, that times the grey, and the grey."""
    greys = [row.load(x, LANES) for row in rows]
    terms = []
    for y in range(1, CELL + 1):
        across = rows[y].load(x + 1, LANES) - rows[y].load(x - 1, LANES)
        down = greys[y + 1] - greys[y - 1]
        energy = across * across + down * down
        terms.append((energy, energy * greys[y], greys[y]))
    return [(a + b) + (c + d) for a, b, c, d in zip(*terms, strict=True)]


def _measure_row(rows: list[Row], cells: Stack, y: Value) -> None:
    planes = [cells[plane][y] for plane in (Cell.ENERGY, Cell.LEVEL, Cell.MEAN)]
    for x in cells.columns():
        halves = []
        for part in (0, 2):
            left, right = (_column_sums(rows, x * CELL + (part + step) * LANES) for step in (0, 1))
            halves.append([pairs(*both) for both in zip(left, right, strict=True)])
        energy, moment, mean = (
            pairs(*both) * (1 / (CELL * CELL * _UNIT**power))
            for power, *both in zip((2, 3, 1), *halves, strict=True)
        )
        level = (moment + mean * _LEAST_ENERGY) / (energy + _LEAST_ENERGY)
        for plane, values in zip(planes, (energy, level, mean), strict=True):
            plane.store(x, values)
    for plane in planes:
        repeat_ends(plane, cells.width)
