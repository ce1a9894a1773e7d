"""Filters a plane of patches by the minimum, the maximum or the mean of a square window."""

from collections.abc import Callable
from operator import add

import numpy as np

from edgethresh.kernels.auto.grids import LANES, LEFT, Stack, repeat_ends
from edgethresh.kernels.auto.objects.planes import ObjectPatch
from edgethresh.kernels.runtime.compiler import lean_helper
from edgethresh.kernels.simd import Grid, Row, Value, Variable, loop, maximum, minimum, routine, shared, when

MAX_RADIUS = LEFT
MINIMUM, MAXIMUM, MEAN = range(3)
_WIDE = 2 * LANES


@lean_helper
def filter_windows(
    turns: np.ndarray,
    planes: np.ndarray,
    size: tuple[int, int],
    source: ObjectPatch,
    how: int,
    radius: int,
    target: ObjectPatch,
) -> None:
    """Filters the plane `source` into another plane, `target`. `how` is `MINIMUM`, `MAXIMUM` or `MEAN`."""
    _filter_windows(turns, planes, size, source.value, how, radius, target.value)


@routine
def _filter_windows(
    turns: Row,
    planes: Grid,
    size: tuple[Value, Value],
    source: Value,
    how: Value,
    radius: Value,
    target: Value,
) -> None:
    patches = Stack(planes, *size)
    for y in shared(turns, patches.height):
        for number, combine in ((MINIMUM, minimum), (MAXIMUM, maximum), (MEAN, add)):
            with when(how.equals(number)):
                _window_row(patches, y, source, combine, radius, target)


def _window_row(
    patches: Stack, y: Value, source: Value, how: Callable[..., Value], radius: Value, target: Value
) -> None:
    def across(x: Value, tap: Callable[[Value, Value | int], Value]) -> Value:
        found = Variable(tap(x, 0))
        for step in loop(1, radius + 1):
            found.value = how(found.value, how(tap(x, -step), tap(x, step)))
        return found.value

    line, share = patches[ObjectPatch.LINE][y], 1 / ((2 * radius + 1) * (2 * radius + 1)).astype(np.float32)
    for x in loop(0, patches.width, _WIDE):
        line.store(x, across(x, lambda x, step: patches[source][y + step].load(x, _WIDE)))
    repeat_ends(line, patches.width, MAX_RADIUS)
    for x in loop(0, patches.width, _WIDE):
        found = across(x, lambda x, step: line.load(x + step, _WIDE))
        patches[target][y].store(x, found * share if how is add else found)
    patches[target].repeat_ends(y)
