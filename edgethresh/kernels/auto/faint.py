"""Finds edges that noise hides in the pixels' gradient, but not in the gradient of the cells' means."""

import numpy as np

from edgethresh.kernels.auto.grids import LANES, Cell, Stack, Total, blurred
from edgethresh.kernels.runtime.compiler import kernel
from edgethresh.kernels.simd import Float, Grid, Value, fused_routine, loop, maximum, minimum, where


@kernel
def share_above(cells: np.ndarray, width: int, energy: float, enough: float) -> float:
    """Returns the share of the cells that have more than this energy. It stops counting at `enough`."""
    height, count = cells.shape[1], 0.0
    for y in range(height):
        count += _count_above(cells, width, y, energy)
        if count >= enough * height * width:
            return enough
    return count / (height * width)


@fused_routine
def _count_above(planes: Grid, width: Value, y: Value, energy: Value) -> Float:
    cells, count = Stack(planes, planes.shape[1], width), Total(width)
    for x in cells.columns():
        count.add(x, where(cells[Cell.ENERGY][y].load(x, LANES) > energy, 1, 0, np.float32))
    return count.sum


@kernel
def measure_coarse_energy(cells: np.ndarray, width: int) -> None:
    """Computes the gradient energy of the cells' blurred means."""
    _measure_coarse_energy(cells, width)


@fused_routine
def _measure_coarse_energy(planes: Grid, width: Value) -> None:
    cells = Stack(planes, planes.shape[1], width)
    means = cells[Cell.COARSE_MEAN]
    for y in loop(0, cells.height):
        for x in cells.columns():
            means[y].store(x, blurred(cells[Cell.MEAN].around(y), x))
        means.repeat_ends(y)
    for y in loop(0, cells.height):
        for x in cells.columns():
            across = means[y].load(x + 1, LANES) - means[y].load(x - 1, LANES)
            down = means[y + 1].load(x, LANES) - means[y - 1].load(x, LANES)
            # The sum is halved, so that a step has about the same energy at both scales.
            cells[Cell.COARSE_ENERGY][y].store(x, (across * across + down * down) * 0.5)


@kernel
def add_faint_edges(cells: np.ndarray, width: int, peak: float, floor: float, limit: float) -> float:
    """Raises each cell's energy to `floor` plus its coarse energy above `peak`, of which `limit` counts.

    Returns the sum of those excesses, which is zero if there is no faint edge.
    """
    return _add_faint_edges(cells, width, peak, floor, limit)


@fused_routine
def _add_faint_edges(planes: Grid, width: Value, peak: Value, floor: Value, limit: Value) -> Float:
    cells = Stack(planes, planes.shape[1], width)
    total = Total(width)
    for y in loop(0, cells.height):
        for x in cells.columns():
            energy, level, coarse_energy, coarse_mean = (
                cells[plane][y].load(x, LANES)
                for plane in (Cell.ENERGY, Cell.LEVEL, Cell.COARSE_ENERGY, Cell.COARSE_MEAN)
            )
            excess = minimum(maximum(coarse_energy - peak, 0), limit)
            is_raised = (excess > 0) & (excess + floor > energy)
            cells[Cell.ENERGY][y].store(x, where(is_raised, excess + floor, energy))
            cells[Cell.LEVEL][y].store(x, where(is_raised, coarse_mean, level))
            total.add(x, excess)
        cells[Cell.ENERGY].repeat_ends(y)
        cells[Cell.LEVEL].repeat_ends(y)
    return total.sum
