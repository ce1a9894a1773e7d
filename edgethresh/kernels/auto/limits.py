"""Each cell's threshold: what the edges suggest, kept clear of the grey of the flat regions around it."""

from typing import NamedTuple

from edgethresh.kernels.auto.grids import Cell, Patch, Stack, doubled, extreme_around, repeated
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.simd import Grid, Row, Value, maximum, minimum, rough_root, routine, shared

_NO_LIMIT = 255


class Scene(NamedTuple):
    least_margin: float
    smoothing: float
    sharpening: float
    """Taken off the smoothing inside a pattern."""


@routine
def set_limits(
    turns: Row, planes: Grid, patch_planes: Grid, width: Value, scene: Scene, tuning: Tuning
) -> None:
    cells = Stack(planes, planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for y in shared(turns, cells.height):
        for x in cells.columns():
            energy, level, mean, edge = cells.load(x, y, Cell.ENERGY, Cell.LEVEL, Cell.MEAN, Cell.EDGE)
            vote, contrast, pattern = (
                repeated(patches[plane][y >> 1], x) for plane in (Patch.VOTE, Patch.CONTRAST, Patch.PATTERN)
            )
            threshold = doubled(patches[Patch.THRESHOLD], y)(x)
            vote = vote * (1 - edge)
            threshold += (level - threshold) * (edge * tuning.toward_own_level)
            threshold += rough_root(energy) * (edge - pattern * edge) * tuning.boldness
            margin = maximum(contrast * tuning.margin, scene.least_margin)
            slack = (margin + abs(mean - threshold)) * tuning.slack
            room = maximum(edge, pattern) * _NO_LIMIT - margin
            outvoted = vote * (tuning.majority * _NO_LIMIT)
            found = {
                Cell.CEILING: mean + room + maximum(1 - vote, 0) * slack - minimum(outvoted, 0),
                Cell.FLOOR: mean - room - maximum(1 + vote, 0) * slack - maximum(outvoted, 0),
                Cell.THRESHOLD: threshold,
                Cell.SMOOTHING: scene.smoothing - pattern * scene.sharpening,
            }
            cells.store(x, y, found)
        cells.repeat_ends(y, Cell.CEILING, Cell.FLOOR)


@routine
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
