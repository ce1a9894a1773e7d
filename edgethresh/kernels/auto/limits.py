"""Sets each cell's threshold to what the edges suggest, kept clear of the flat regions around it."""

from typing import NamedTuple

from edgethresh.kernels.auto.grids import Cell, Patch, Stack, doubled_pair, extreme_around, repeated
from edgethresh.kernels.auto.tuning import EdgeTuning
from edgethresh.kernels.simd import Grid, Row, Value, fused_routine, maximum, minimum, rough_root, shared

_NO_LIMIT = 255
"""A limit that lies this many grey levels from a cell's mean has no effect."""


class NoiseResponse(NamedTuple):
    """Holds the settings that follow from how noisy the frame is."""

    min_margin: float
    """The least distance between a flat region and its threshold, in grey levels."""
    smoothing: float
    """The share of the binomial mean in the picture that is compared."""
    sharpening: float
    """It is subtracted from the smoothing inside a pattern."""


class Region(NamedTuple):
    """Holds what a vector of cells takes from its patches."""

    vote: Value
    margin: Value
    pattern: Value


@fused_routine
def set_limits(
    turns: Row, planes: Grid, patch_planes: Grid, width: Value, response: NoiseResponse, tuning: EdgeTuning
) -> None:
    """Computes each cell's threshold and smoothing, and the limits that its region's colour demands."""
    cells = Stack(planes, planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for pair in shared(turns, patches.height):
        rows = pair * 2 + 1, pair * 2  # The upper is stored last, since an odd height makes both the same.
        for x in cells.columns():
            vote, contrast, pattern = (
                repeated(patches[plane][pair], x) for plane in (Patch.VOTE, Patch.CONTRAST, Patch.PATTERN)
            )
            region = Region(vote, maximum(contrast * tuning.margin, response.min_margin), pattern)
            smoothing = response.smoothing - pattern * response.sharpening
            thresholds = doubled_pair(patches[Patch.THRESHOLD], pair, x)[::-1]
            found = [_limits(cells, x, *row, region, tuning) for row in zip(rows, thresholds, strict=True)]
            for y, limits in zip(rows, found, strict=True):
                cells.store(x, y, limits | {Cell.SMOOTHING: smoothing})
        for y in rows:
            cells.repeat_ends(y, Cell.UPPER_LIMIT, Cell.LOWER_LIMIT)


def _limits(
    cells: Stack, x: Value, y: Value, threshold: Value, region: Region, tuning: EdgeTuning
) -> dict[Cell, Value]:
    """Keeps the threshold a margin below a white region, and a margin above a black one.

    A tied vote, an edge or a pattern moves the limit out of the way, and so does a vote for the other colour.
    """
    energy, level, mean, edge = cells.load(x, y, Cell.ENERGY, Cell.LEVEL, Cell.MEAN, Cell.EDGE)
    widening = rough_root(energy) * ((1 - region.pattern) * tuning.stroke_widening)
    threshold += ((level - threshold) * tuning.toward_own_level + widening) * edge
    vote = region.vote - region.vote * edge
    slack = region.margin + abs(mean - threshold)
    release = region.pattern * region.pattern * tuning.pattern_release
    room = maximum(release, edge * _NO_LIMIT) - region.margin
    outvoted = tuning.majority * _NO_LIMIT
    return {
        Cell.UPPER_LIMIT: mean + (room - minimum(vote, 0) * outvoted) + maximum(1 - vote, 0) * slack,
        Cell.LOWER_LIMIT: mean - (room + maximum(vote, 0) * outvoted) - maximum(1 + vote, 0) * slack,
        Cell.THRESHOLD: threshold,
    }


@fused_routine
def apply_limits(turns: Row, planes: Grid, width: Value, tuning: EdgeTuning) -> None:
    """Clamps each threshold to the limits of its 3x3 cells. An edge with one colour on both sides goes."""
    cells = Stack(planes, planes.shape[1], width)
    for y in shared(turns, cells.height):
        for x in cells.columns():
            upper = extreme_around(cells[Cell.UPPER_LIMIT], x, y, minimum)
            lower = extreme_around(cells[Cell.LOWER_LIMIT], x, y, maximum)
            threshold, edge = cells.load(x, y, Cell.THRESHOLD, Cell.EDGE)
            lower -= maximum(lower - threshold, 0) * (edge * tuning.edge_release)
            # Where the limits cross, the mean of both orders of clamping lies half way between them.
            both = maximum(minimum(threshold, upper), lower) + minimum(maximum(threshold, lower), upper)
            cells.store(x, y, {Cell.THRESHOLD: both * 0.5})
        cells.repeat_ends(y, Cell.THRESHOLD)
