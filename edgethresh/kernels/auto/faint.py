"""Edges that noise hides from the pixels' gradient, and that show in the gradient of the cells' means."""

import numpy as np

from edgethresh.kernels.auto.grids import LANES, Cell, Stack, Total, blurred
from edgethresh.kernels.runtime.compiler import kernel
from edgethresh.kernels.simd import Float, Grid, Value, fused_routine, loop, maximum, minimum, where


@kernel
def share_above(cells: np.ndarray, width: int, energy: float, enough: float) -> float:
    """The share of the cells that have more than this energy, or `enough` if it is more."""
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
def measure_wide_energy(cells: np.ndarray, width: int) -> None:
    _measure_wide_energy(cells, width)


@fused_routine
def _measure_wide_energy(planes: Grid, width: Value) -> None:
    cells = Stack(planes, planes.shape[1], width)
    means = cells[Cell.WIDE_MEAN]
    for y in loop(0, cells.height):
        for x in cells.columns():
            means[y].store(x, blurred(cells[Cell.MEAN].around(y), x))
        means.repeat_ends(y)
    for y in loop(0, cells.height):
        for x in cells.columns():
            across = means[y].load(x + 1, LANES) - means[y].load(x - 1, LANES)
            down = means[y + 1].load(x, LANES) - means[y - 1].load(x, LANES)
            # Halved, so that a step has about the same energy at both scales.
            cells[Cell.WIDE_ENERGY][y].store(x, (across * across + down * down) * 0.5)


@kernel
def add_faint_edges(cells: np.ndarray, width: int, peak: float, floor: float, most: float) -> float:
    """Wide energy above `peak` lifts a cell's energy over `floor`, by up to `most`. Returns their sum."""
    return _add_faint_edges(cells, width, peak, floor, most)


@fused_routine
def _add_faint_edges(planes: Grid, width: Value, peak: Value, floor: Value, most: Value) -> Float:
    cells = Stack(planes, planes.shape[1], width)
    lifts = Total(width)
    for y in loop(0, cells.height):
        for x in cells.columns():
            energy, level, wide_energy, wide_mean = (
                cells[plane][y].load(x, LANES)
                for plane in (Cell.ENERGY, Cell.LEVEL, Cell.WIDE_ENERGY, Cell.WIDE_MEAN)
            )
            lift = minimum(maximum(wide_energy - peak, 0), most)
            wins = (lift > 0) & (lift + floor > energy)
            cells[Cell.ENERGY][y].store(x, where(wins, lift + floor, energy))
            cells[Cell.LEVEL][y].store(x, where(wins, wide_mean, level))
            lifts.add(x, lift)
        cells[Cell.ENERGY].repeat_ends(y)
        cells[Cell.LEVEL].repeat_ends(y)
    return lifts.sum
