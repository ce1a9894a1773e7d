"""The first pass over the pixels, which smooths them and measures each cell's mean, maximum and minimum."""

from functools import reduce
from operator import add

import numpy as np

from edgethresh.kernels.auto.binomial import smooth_and_mix
from edgethresh.kernels.auto.grids import CELL, LANES, LEFT, Cell, Stack, across_cells, clamp
from edgethresh.kernels.auto.measure import RING
from edgethresh.kernels.auto.objects.planes import ObjectCell
from edgethresh.kernels.runtime.compiler import Plane, kernel
from edgethresh.kernels.simd import Grid, Value, loop, maximum, minimum, pair_sums, routine, where


@kernel
def measure_extremes(
    grey: Plane,
    first: int,
    end: int,
    blur: int,
    smooth: np.ndarray,
    is_dark: bool,
    cells: np.ndarray,
    ring: np.ndarray,
) -> None:
    """Measures the rows of cells from `first` to `end`. The arguments are those of `measure_cells`."""
    _measure_extremes(grey, first, end, blur, smooth, is_dark, cells, ring)


@routine
def _measure_extremes(
    grey: Grid, first: Value, end: Value, blur: Value, smooth: Grid, is_dark: Value, planes: Grid, ring: Grid
) -> None:
    height, width = grey.shape
    cells = Stack(planes, planes.shape[1], (width + CELL - 1) // CELL)
    negation = where(is_dark, 255, 0, np.uint8)
    for y in loop(first, end):
        for row in loop(0, CELL):
            source = clamp(y * CELL + row, 0, height - 1)
            smooth_and_mix(grey, source, blur, ring[RING], smooth, ring[row].after(LEFT))
        for x in cells.columns():
            rows = [ring[row].load(LEFT + x * CELL, LANES * CELL) ^ negation for row in range(CELL)]
            high, low = (
                across_cells(reduce(how, rows), how).astype(np.float32) for how in (maximum, minimum)
            )
            mean = pair_sums(reduce(add, map(pair_sums, rows))).view(np.int32).astype(np.float32) * (1 / 16)
            found = {
                ObjectCell.MAXIMUM: high,
                ObjectCell.MINIMUM: low,
                ObjectCell.RANGE: high - low,
                ObjectCell.MEAN: mean,
            }
            cells.store(x, y, found | {Cell.MEAN: where(is_dark, 255 - mean, mean)})
        cells.repeat_ends(y, *found)
