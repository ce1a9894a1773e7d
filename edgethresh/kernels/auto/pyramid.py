"""Computes wide blurs cheaply, by halving a plane repeatedly and adding up the levels on the way back."""

from functools import lru_cache

import numpy as np

from edgethresh.kernels.auto.grids import LANES, Sheet, blurred, doubled
from edgethresh.kernels.runtime.compiler import Table, lean_helper
from edgethresh.kernels.simd import Grid, Row, Value, Variable, as_index, fused_routine, loop, shared, when


def pyramid_rows(height: int, levels: int) -> int:
    """Returns how many rows hold all the levels of a plane, stored one below the other."""
    return 2 * (height + levels)


@lru_cache(maxsize=32)
def falling_weights(height: int, width: int, decay: float, planes: int) -> np.ndarray:
    """Returns a row of weights for each plane, in which each level weighs `decay` times the one before."""
    weights = np.cumprod([1.0] + [decay] * (max(height, width, 2) - 1).bit_length())
    return np.array([weights] * planes, np.float32)


@lean_helper
def blur_widely(
    turns: np.ndarray, planes: np.ndarray, blurs: np.ndarray, height: int, width: int, weights: Table
) -> None:
    """Stores in `blurs` a weighted sum of blurs of each plane, each twice as wide as the one before.

    A plane has a row of `weights`, with one for each level, finest first. A negative one ends the row early.
    Level 0 is left out where its weight is zero: the reader then enlarges level 1.
    """
    _blur_widely(turns, planes, blurs, height, width, weights)


def level_of(plane: Grid, height: Value, width: Value, level: Value | int) -> Sheet:
    """Returns one level of a plane's pyramid. Level 0 is the plane itself, of `height` by `width`."""

    def shrunk(length: Value) -> Value:
        return ((length - 1) >> level) + 1

    return Sheet(plane, shrunk(height), shrunk(width), (height - shrunk(height)) * 2 + level * 2)


@fused_routine
def _blur_widely(turns: Row, planes: Grid, blurs: Grid, height: Value, width: Value, table: Grid) -> None:
    for plane in shared(turns, table.shape[0]):
        weights, top = table[plane], Variable(as_index(0))
        for level in loop(1, weights.size):
            with when(weights[level] >= 0):
                _halve(*(level_of(planes[plane], height, width, level + step) for step in (-1, 0)))
                top.value = level
        for done in loop(0, top.value + 1):
            level = top.value - done
            source, target = (level_of(stack[plane], height, width, level) for stack in (planes, blurs))
            coarser = level_of(blurs[plane], height, width, level + 1)
            with when(done.equals(0)):
                _gather(target, source, weights[level], None)
            with when((done > 0) & (weights[level] > 0)):
                _gather(target, source, weights[level], coarser)
            with when((done > 0) & (level > 0) & weights[level].equals(0)):
                _gather(target, None, weights[level], coarser)


def _halve(source: Sheet, target: Sheet) -> None:
    """Halves a level, with the weights 1, 3, 3 and 1 in each direction."""
    for y in loop(0, target.height):
        rows = [source[y * 2 + step] for step in range(-1, 3)]

        def down(x: Value, lanes: int, rows: list[Row] = rows) -> Value:
            a, b, c, d = (row.load(x, lanes) for row in rows)
            return a + d + (b + c) * 3

        for x in loop(0, target.width, LANES):
            columns = down(x * 2 - 1, 2 * LANES)
            after = down(x * 2 - 1 + 2 * LANES, 2).shuffle([0, 1] * LANES)
            a, b, c, d = (columns.shuffle(range(step, step + 2 * LANES, 2), after) for step in range(4))
            target[y].store(x, (a + d + (b + c) * 3) * (1 / 64))
        target.repeat_ends(y)


def _gather(target: Sheet, source: Sheet | None, weight: Value, coarser: Sheet | None) -> None:
    """Stores the weighted blur of `source` plus the enlarged sum of the coarser levels."""
    for y in loop(0, target.height):
        for x in loop(0, target.width, LANES):
            terms = [blurred(source.around(y), x, weight)] if source else []
            terms += [doubled(coarser, y)(x)] if coarser else []
            target[y].store(x, sum(terms[1:], terms[0]))
        target.repeat_ends(y)
