"""Wide blurs at a small cost: halve a plane again and again, then add the levels up on the way back."""

import numpy as np

from edgethresh.kernels.auto.grids import LANES, Sheet, blurred, doubled, half, pairs
from edgethresh.kernels.runtime.compiler import Table, kernel
from edgethresh.kernels.simd import Grid, Row, Value, loop, routine, when


def pyramid_rows(height: int, levels: int) -> int:
    """The rows that hold all levels, one below the other."""
    return 2 * (height + levels)


@kernel
def spread(
    patches: np.ndarray, spreads: np.ndarray, first: int, end: int, height: int, width: int, weights: Table
) -> None:
    """Planes `first` to `end` of `spreads` become sums of blurs, each twice as wide as the one before."""
    _spread(patches, spreads, first, end, height, width, weights)


def _level(plane: Grid, height: Value, width: Value, level: Value) -> Sheet:
    def shrunk(length: Value) -> Value:
        return ((length - 1) >> level) + 1

    return Sheet(plane, shrunk(height), shrunk(width), (height - shrunk(height)) * 2 + level * 2)


@routine
def _spread(
    patches: Grid, spreads: Grid, first: Value, end: Value, height: Value, width: Value, weights: Row
) -> None:
    top = weights.size - 1
    for plane in loop(first, end):
        for level in loop(0, top):
            _halve(*(_level(patches[plane], height, width, level + step) for step in (0, 1)))
        for done in loop(0, weights.size):
            level = top - done
            source, target = (_level(stack[plane], height, width, level) for stack in (patches, spreads))
            coarser = _level(spreads[plane], height, width, level + 1)
            with when(done.equals(0)):
                _gather(target, source, weights[level], None)
            with when((done > 0) & (weights[level] > 0)):
                _gather(target, source, weights[level], coarser)
            with when((done > 0) & weights[level].equals(0)):
                _gather(target, None, weights[level], coarser)


def _halve(source: Sheet, target: Sheet) -> None:
    """With weights 1, 3, 3, 1 each way."""
    for y in loop(0, target.height):
        rows = [source[y * 2 + step] for step in range(-1, 3)]

        def down(x: Value, rows: list[Row] = rows) -> Value:
            a, b, c, d = (row.load(x, LANES) for row in rows)
            return a + d + (b + c) * 3

        for x in loop(0, half(source.width), LANES):
            before, after = ([down(x * 2 + step + part) for part in (0, LANES)] for step in (-1, 1))
            left = pairs(before[0], before[1], lambda outer, inner: outer + inner * 3)
            right = pairs(after[0], after[1], lambda inner, outer: outer + inner * 3)
            target[y].store(x, (left + right) * (1 / 64))
        target.repeat_ends(y)


def _gather(target: Sheet, source: Sheet | None, weight: Value, coarser: Sheet | None) -> None:
    for y in loop(0, target.height):
        for x in loop(0, target.width, LANES):
            terms = [blurred(source.around(y), x) * weight] if source else []
            terms += [doubled(coarser, y)(x)] if coarser else []
            target[y].store(x, sum(terms[1:], terms[0]))
        target.repeat_ends(y)
