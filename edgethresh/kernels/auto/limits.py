"""Each cell's threshold: what the edges suggest, kept clear of the grey of the flat regions around it."""

from typing import NamedTuple

from edgethresh.kernels.auto.grids import Cell, Patch, Stack, doubled_pair, extreme_around, repeated
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.simd import (
    Grid,
    Row,
    Value,
    fused_routine,
    maximum,
    minimum,
    rough_root,
    shared,
)

_NO_LIMIT = 255


class Scene(NamedTuple):
    least_margin: float
    smoothing: float
    sharpening: float
    """Taken off the smoothing inside a pattern."""


class Region(NamedTuple):
    vote: Value
    margin: Value
    pattern: Value


@fused_routine
def set_limits(
    turns: Row, planes: Grid, patch_planes: Grid, width: Value, scene: Scene, tuning: Tuning
) -> None:
    cells = Stack(planes, planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for pair in shared(turns, patches.height):
        rows = pair * 2 + 1, pair * 2  # the upper is stored last, since an odd height makes both the same
        for x in cells.columns():
            vote, contrast, pattern = (
                repeated(patches[plane][pair], x) for plane in (Patch.VOTE, Patch.CONTRAST, Patch.PATTERN)
            )
            region = Region(vote, maximum(contrast * tuning.margin, scene.least_margin), pattern)
            smoothing = scene.smoothing - pattern * scene.sharpening
            thresholds = doubled_pair(patches[Patch.THRESHOLD], pair, x)[::-1]
            found = [_limits(cells, x, *row, region, tuning) for row in zip(rows, thresholds, strict=True)]
            for y, limits in zip(rows, found, strict=True):
                cells.store(x, y, limits | {Cell.SMOOTHING: smoothing})
        for y in rows:
            cells.repeat_ends(y, Cell.CEILING, Cell.FLOOR)


def _limits(
    cells: Stack, x: Value, y: Value, threshold: Value, region: Region, tuning: Tuning
) -> dict[Cell, Value]:
    energy, level, mean, edge = cells.load(x, y, Cell.ENERGY, Cell.LEVEL, Cell.MEAN, Cell.EDGE)
    bold = rough_root(energy) * ((1 - region.pattern) * tuning.boldness)
    threshold += ((level - threshold) * tuning.toward_own_level + bold) * edge
    vote = region.vote - region.vote * edge
    slack = (region.margin + abs(mean - threshold)) * tuning.slack
    room, outvoted = maximum(region.pattern, edge) * _NO_LIMIT - region.margin, tuning.majority * _NO_LIMIT
    return {
        Cell.CEILING: mean + (room - minimum(vote, 0) * outvoted) + maximum(1 - vote, 0) * slack,
        Cell.FLOOR: mean - (room + maximum(vote, 0) * outvoted) - maximum(1 + vote, 0) * slack,
        Cell.THRESHOLD: threshold,
    }


@fused_routine
def apply_limits(turns: Row, planes: Grid, width: Value, tuning: Tuning) -> None:
    """A limit reaches the next cell too, which removes an edge that has one colour on both sides."""
    cells = Stack(planes, planes.shape[1], width)
    for y in shared(turns, cells.height):
        for x in cells.columns():
            ceiling = extreme_around(cells[Cell.CEILING], x, y, minimum)
            floor = extreme_around(cells[Cell.FLOOR], x, y, maximum)
            threshold, edge = cells.load(x, y, Cell.THRESHOLD, Cell.EDGE)
            floor -= maximum(floor - threshold, 0) * (edge * tuning.edge_freedom)
            # Where the limits cross, this meets them half way.
            both = maximum(minimum(threshold, ceiling), floor) + minimum(maximum(threshold, floor), ceiling)
            cells.store(x, y, {Cell.THRESHOLD: both * 0.5})
        cells.repeat_ends(y, Cell.THRESHOLD)
