"""Scores each cell by its height over the background's own variation, and sets the thresholds by that."""

import numpy as np

from edgethresh.kernels.auto.grids import (
    LANES,
    TINY,
    Cell,
    Stack,
    Total,
    blurred,
    clamp,
    doubled,
    extreme_around,
    inside,
    repeated,
)
from edgethresh.kernels.auto.objects.background import Size
from edgethresh.kernels.auto.objects.planes import ObjectCell, ObjectSearch, grey_of
from edgethresh.kernels.auto.objects.planes import ObjectPatch as Patch
from edgethresh.kernels.auto.objects.tuning import ObjectTuning
from edgethresh.kernels.simd import (
    Float,
    Grid,
    Row,
    Value,
    Variable,
    constant,
    fused_routine,
    loop,
    maximum,
    minimum,
    reciprocal,
    shared,
    where,
)

_BRIGHTNESS_OFFSET = 20
"""The brightness is the grey plus these levels, so that a share of it is never almost zero."""
_MAX_SCORE = 9
_MAX_MARGIN = 0.5
"""The clutter's part of the margin is at most this share of the greatest height nearby."""
_MAX_REJECTION, _ABOVE_MAXIMUM, _CLEARANCE = 1.3, 3, 50
"""A rejection of 1 puts the threshold 3 levels above a cell's maximum, and each further unit adds 50.

Clear background then lies further from its threshold than a stream's deadband could hold it.
"""
_MIN_SMOOTHING, _LARGE_SMOOTHING = -2, 2 / 3
"""In a large object, the smoothing moves the second share of the way to 1, or texture would make holes."""


@fused_routine
def strong_edge_range(planes: Grid, size: Size) -> Float:
    """Returns the range of the small objects' strong edges, given ranges in `SECOND` and heights in `THIRD`.

    The mean is weighted by the fourth power, so that the strongest decide it however few they are.
    """
    patches = Stack(planes, *size)
    weights, weighted = Total(patches.width), Total(patches.width)
    for y in loop(0, patches.height):
        for x in patches.columns():
            span, height = patches.load(x, y, Patch.SECOND, Patch.THIRD)
            edge = minimum(span, height * 2)
            weight = (edge * edge) * (edge * edge)
            weights.add(x, weight)
            weighted.add(x, weight * edge)
    return weighted.sum / (weights.sum + TINY) + 1e-3


@fused_routine
def set_requirements(
    turns: Row, planes: Grid, size: Size, strong_range: Value, search: ObjectSearch, tuning: ObjectTuning
) -> None:
    """Computes, for each patch, how far its cells must stand above the background to be objects."""
    patches = Stack(planes, *size)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            background, texture, clutter, roughness = patches.load(
                x, y, Patch.BACKGROUND, Patch.TEXTURE, Patch.CLUTTER, Patch.ROUGHNESS
            )
            span, height, large = patches.load(x, y, Patch.NEARBY_RANGE, Patch.NEARBY_HEIGHT, Patch.LARGE)
            grey = grey_of(background, search)
            texture = minimum(texture, (grey + _BRIGHTNESS_OFFSET) * tuning.max_texture)
            markings = minimum(grey * tuning.floor_per_grey, roughness * tuning.floor_per_roughness)
            floor = markings + (search.noise * tuning.floor_per_noise + tuning.floor_levels)
            min_height = floor + texture * tuning.height_per_texture + clutter * tuning.height_per_clutter
            min_height += roughness * tuning.height_per_roughness
            min_peak = texture * tuning.peak_per_texture + floor * tuning.peak_per_floor
            sharpness = minimum(span * reciprocal(maximum(height, 1) * tuning.min_sharpness), 1)
            sharpness *= sharpness
            brightness = maximum(grey, grey_of(background + span, search)) + _BRIGHTNESS_OFFSET
            full_range = minimum(
                strong_range * tuning.full_range_per_edge, brightness * tuning.full_range_per_brightness
            )
            full_range = minimum(full_range, roughness * tuning.full_range_per_roughness + 1)
            margin = minimum(clutter * tuning.margin_per_clutter, height * _MAX_MARGIN)
            found = {
                Patch.SCORE_PER_HEIGHT: where(large > 0, _MAX_SCORE, sharpness) * reciprocal(min_height),
                Patch.SCORE_PER_PEAK: sharpness * reciprocal(min_peak),
                Patch.RELATIVE_RANGE: where(large > 0, 1, span * reciprocal(full_range)),
                Patch.NOISE_FLOOR: floor,
                Patch.MARGIN: margin + floor * tuning.margin_per_floor,
            }
            patches.store(x, y, found)


@fused_routine
def score_cells(
    turns: Row, cell_planes: Grid, patch_planes: Grid, width: Value, tuning: ObjectTuning
) -> None:
    """Computes each cell's score, and leaves its background in `THRESHOLD`."""
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for y in shared(turns, cells.height):
        for x in cells.columns():
            per_height, per_peak, relative_range, background = (
                repeated(patches[plane][y >> 1], x)
                for plane in (
                    Patch.SCORE_PER_HEIGHT,
                    Patch.SCORE_PER_PEAK,
                    Patch.RELATIVE_RANGE,
                    Patch.BACKGROUND,
                )
            )
            background = maximum(background, doubled(patches[Patch.BACKGROUND], y)(x))
            high, low = cells.load(x, y, ObjectCell.MAXIMUM, ObjectCell.MINIMUM)
            mean = blurred(cells[ObjectCell.MEAN].around(y), x)
            peak = minimum(high + low - mean * 2, high - background)
            score = clamp(maximum((mean - background) * per_height, peak * per_peak), 0, _MAX_SCORE)
            certainty = score * (1 / tuning.certain_score)
            score *= minimum(relative_range + certainty * certainty, 1)
            cells.store(x, y, {ObjectCell.SCORE: score, Cell.THRESHOLD: background})
        cells.repeat_ends(y, ObjectCell.SCORE)


@fused_routine
def set_thresholds(
    turns: Row,
    cell_planes: Grid,
    patch_planes: Grid,
    width: Value,
    search: ObjectSearch,
    tuning: ObjectTuning,
    best_scores: Row,
) -> None:
    """Raises each threshold from the background, and stores each row's highest score in `best_scores`."""
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for y in shared(turns, cells.height):
        best = Variable(constant(0, np.float32, LANES))
        for x in cells.columns():
            high, span, score = (
                extreme_around(cells[plane], x, y, maximum)
                for plane in (ObjectCell.MAXIMUM, ObjectCell.RANGE, ObjectCell.SCORE)
            )
            nearby_height, margin, floor, large = (
                repeated(patches[plane][y >> 1], x)
                for plane in (Patch.NEARBY_HEIGHT, Patch.MARGIN, Patch.NOISE_FLOOR, Patch.LARGE)
            )
            (background,) = cells.load(x, y, Cell.THRESHOLD)
            best.value = maximum(best.value, where(inside(x, width), score, 0))
            height = high - background
            distance = height * tuning.threshold_per_height + span * tuning.threshold_per_range
            distance += maximum(nearby_height, height) * tuning.threshold_per_nearby_height
            threshold = background + maximum(distance, margin)
            rejection = clamp((1 - score) * tuning.rejection_slope, 0, _MAX_REJECTION)
            threshold += rejection * maximum(high + _ABOVE_MAXIMUM - threshold, 0)
            threshold += maximum(rejection - 1, 0) * _CLEARANCE
            detail = maximum(span - search.noise * tuning.range_per_noise, 0) * reciprocal(floor)
            smoothing = clamp(tuning.smoothing - detail * tuning.sharpening, _MIN_SMOOTHING, 1)
            smoothing += (1 - smoothing) * where(large > 0, _LARGE_SMOOTHING, 0, np.float32)
            cells.store(x, y, {Cell.THRESHOLD: grey_of(threshold, search), Cell.SMOOTHING: smoothing})
        cells.repeat_ends(y, Cell.THRESHOLD)
        best_scores[y] = best.value.reduce(maximum)
