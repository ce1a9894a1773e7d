"""The first pass over the pixels, which smooths them and measures each cell's energy, level and mean."""

import numpy as np

from edgethresh.kernels.auto.binomial import smooth_and_mix
from edgethresh.kernels.auto.grids import CELL, LEFT, Cell, Stack, clamp, repeat_ends
from edgethresh.kernels.runtime.compiler import Plane, kernel
from edgethresh.kernels.simd import (
    Grid,
    Row,
    Value,
    dealt,
    dealt_sums,
    distance,
    fused_routine,
    loop,
    pair_sums,
    paired_squares,
    reciprocal,
    when,
)

RING = 8
"""The ring buffer keeps this many blurred rows, of which a row of cells reads six. One more is scratch."""
_CELLS = 8
_MIN_ENERGY = 1e-3


@kernel
def measure_cells(
    grey: Plane, first: int, end: int, blur: int, smooth: np.ndarray, cells: np.ndarray, ring: np.ndarray
) -> None:
    """Measures the rows of cells from `first` to `end`, on the picture mixed with its binomial mean.

    The mean has the share `blur / BLUR_STEPS` in that mixture, and is also stored in `smooth`.
    """
    _measure_cells(grey, first, end, blur, smooth, cells, ring)


@fused_routine
def _measure_cells(
    grey: Grid, first: Value, end: Value, blur: Value, smooth: Grid, planes: Grid, ring: Grid
) -> None:
    height, width = grey.shape
    cells = Stack(planes, planes.shape[1], (width + CELL - 1) // CELL)
    for y in loop(first * CELL - 1, end * CELL + 1):
        mixed = ring[y & (RING - 1)].after(LEFT)
        smooth_and_mix(grey, clamp(y, 0, height - 1), blur, ring[RING], smooth, mixed)
        with when((y > first * CELL) & (y % CELL).equals(0)):
            rows = [ring[(y + step) & (RING - 1)].after(LEFT) for step in range(-CELL - 1, 1)]
            _measure_row(rows, cells, y // CELL - 1)


def _cell_sums(rows: list[Row], x: Value) -> list[Value]:
    """Returns each cell's sums of the squared gradient, of its product with the grey, and of the grey.

    The product is taken for 2x2 pixels at a time, and its sum just fits 31 bits.
    """
    lanes = CELL * _CELLS
    greys = [row.load(x, lanes) for row in rows]
    energies, moments, totals = [], [], []
    for upper in (1, 3):
        first, *others = (
            paired_squares(distance(*sides))
            for y in (upper, upper + 1)
            for sides in (
                (rows[y].load(x + 1, lanes), rows[y].load(x - 1, lanes)),
                (greys[y + 1], greys[y - 1]),
            )
        )
        energies.append(sum(others, first))
        totals.append(pair_sums(greys[upper]) + pair_sums(greys[upper + 1]))
        moments.append(energies[-1] * dealt(totals[-1]))
    energy, moment = (upper + lower for upper, lower in (energies, moments))
    sums = dealt_sums(energy), dealt_sums(moment), pair_sums(totals[0] + totals[1])
    return [each.view(np.int32).astype(np.float32) for each in sums]


def _measure_row(rows: list[Row], cells: Stack, y: Value) -> None:
    planes = [cells[plane][y] for plane in (Cell.ENERGY, Cell.LEVEL, Cell.MEAN)]
    for x in loop(0, cells.width, _CELLS):
        energy, moment, mean = (
            total * (1 / count) for total, count in zip(_cell_sums(rows, x * CELL), (16, 64, 16), strict=True)
        )
        level = mean + (moment - mean * energy) * reciprocal(energy + _MIN_ENERGY)
        for plane, values in zip(planes, (energy, level, mean), strict=True):
            plane.store(x, values)
    for plane in planes:
        repeat_ends(plane, cells.width, 4)
