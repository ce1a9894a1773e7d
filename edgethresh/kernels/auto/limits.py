"""Each cell's threshold: what the edges suggest, kept clear of the grey of the flat regions around it."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.grids import LANES, Cell, Patch, Stack, doubled, repeated
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.runtime.compiler import kernel
from edgethresh.kernels.simd import Grid, Value, loop, maximum, minimum, routine, when

FEW_VOTERS = 0.008
_NO_LIMIT = 255


class Scene(NamedTuple):
    bias: float
    """Added to every region's vote, which runs from -1, black, to 1, white."""
    least_margin: float
    smoothing: float
    sharpening: float
    """Taken off the smoothing inside a pattern."""


@kernel
def limit_thresholds(
    cells: np.ndarray, patches: np.ndarray, width: int, scene: Scene, tuning: Tuning
) -> None:
    _limit_thresholds(cells, patches, width, scene, tuning)


@routine
def _limit_thresholds(
    cell_planes: Grid, patch_planes: Grid, width: Value, scene: Scene, tuning: Tuning
) -> None:
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    for y in loop(0, cells.height + 1):
        with when(y < cells.height):
            _set_limits(cells, cells.halved(patch_planes), y, scene, tuning)
        with when(y > 0):
            _apply_limits(cells, y - 1, tuning)


def _set_limits(cells: Stack, patches: Stack, y: Value, scene: Scene, tuning: Tuning) -> None:
    for x in cells.columns():
        mean, edge = (cells[plane][y].load(x, LANES) for plane in (Cell.MEAN, Cell.EDGE))
        votes, voters, reference, pattern = (
            repeated(patches[plane][y >> 1], x)
            for plane in (Patch.REGION_VOTES, Patch.REGION_VOTERS, Patch.REFERENCE, Patch.PATTERN)
        )
        threshold = doubled(patches[Patch.THRESHOLD], y)(x)
        votes = votes + voters * scene.bias
        vote = votes / (voters + FEW_VOTERS) * (1 - edge)
        contrast = reference * (mean + tuning.black_level)
        margin = maximum(contrast * tuning.margin, scene.least_margin)
        slack = (margin + abs(mean - threshold)) * tuning.slack
        excused = maximum(edge, pattern)
        for plane, side in ((Cell.CEILING, 1), (Cell.FLOOR, -1)):
            support = vote * side
            doubt = maximum(1 - support * (1 / tuning.majority), 0)
            room = slack * doubt + (maximum(-support, 0) + excused) * _NO_LIMIT - margin
            cells[plane][y].store(x, mean + room * side)
        cells[Cell.THRESHOLD][y].store(x, threshold)
        cells[Cell.SMOOTHING][y].store(x, scene.smoothing - pattern * scene.sharpening)
    cells[Cell.CEILING].repeat_ends(y)
    cells[Cell.FLOOR].repeat_ends(y)


def _apply_limits(cells: Stack, y: Value, tuning: Tuning) -> None:
    """A limit reaches the next cell too, which removes an edge that has one colour on both sides."""
    thresholds = cells[Cell.THRESHOLD][y]
    for x in cells.columns():
        ceiling, floor = (
            reduce(
                tightest, [row.load(x + step, LANES) for row in cells[plane].around(y) for step in (-1, 0, 1)]
            )
            for plane, tightest in ((Cell.CEILING, minimum), (Cell.FLOOR, maximum))
        )
        threshold = thresholds.load(x, LANES)
        freedom = cells[Cell.EDGE][y].load(x, LANES) * tuning.edge_freedom
        floor = floor - maximum(floor - threshold, 0) * freedom
        # Where the limits cross, this meets them half way.
        both = maximum(minimum(threshold, ceiling), floor) + minimum(maximum(threshold, floor), ceiling)
        thresholds.store(x, both * 0.5)
    cells[Cell.THRESHOLD].repeat_ends(y)
