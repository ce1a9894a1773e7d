"""Decides which cells are edges, by comparing their strength with that of a typical edge nearby."""

from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.grids import (
    LANES,
    SHADOW_DEPTH,
    TINY,
    Cell,
    Patch,
    Sheet,
    Stack,
    Total,
    clamp,
    doubled,
    half,
    patch_of,
    quarters,
    ramp,
)
from edgethresh.kernels.auto.pyramid import level_of
from edgethresh.kernels.auto.tuning import EdgeTuning
from edgethresh.kernels.simd import (
    Grid,
    Row,
    Value,
    any_of,
    constant,
    fenced,
    fused_routine,
    interleave,
    loop,
    maximum,
    minimum,
    reciprocal,
    rough_root,
    shared,
    when,
    where,
)

_REFERENCE_INPUTS = (Patch.ROOT_CLUTTER, Patch.STRENGTH_WEIGHT, Patch.WEIGHTED_STRENGTH)
_FRAME_MEAN_LEVEL = 2
"""The frame's means are taken on this level of the pyramid, which has a sixteenth of the values."""
_MIN_REFERENCE = 1e-4


class FrameStatistics(NamedTuple):
    """Holds what is known of the whole frame once its cells are measured."""

    noise: float
    """The standard deviation of the noise, in grey levels."""
    is_pattern: float
    """It is 1 if the finest detail is a drawn pattern and not noise."""
    sensor_energy: float
    """The gradient energy that is put down to the sensor, and so is not clutter."""
    noise_floor: float
    """The gradient energy that is subtracted before a strength is computed."""
    edge_scarcity: float
    """It rises from 0 to 1 as the cells that are clearly above the noise become rare."""
    offset: float
    """It is added to a grey level to give the brightness by which a gradient is divided."""
    noise_strength: float
    """A strength that lies far above the noise."""
    max_reference: float
    """The upper limit of the reference where there is no clutter."""


@fused_routine
def measure_strengths(
    turns: Row,
    cell_planes: Grid,
    patch_planes: Grid,
    width: Value,
    frame: FrameStatistics,
    tuning: EdgeTuning,
) -> None:
    """Computes each cell's strength, and each patch's clutter and weight in the reference."""
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for pair in shared(turns, half(patches.height)):
        top, end = pair * 2, minimum(pair * 2 + 2, patches.height)
        for y in loop(top, end):
            # Two loops need fewer registers than one. The first leaves squares in the planes.
            for x in patches.columns():
                strengths, clutters, means = zip(
                    *(_measure_cell(cells, *at, frame) for at in quarters(x, y)), strict=True
                )
                found = {
                    Patch.WEIGHTED_STRENGTH: patch_of(strengths, maximum),
                    Patch.LEVEL: patch_of(clutters, minimum),
                    Patch.MEAN: patch_of(means, add) * 0.25,
                }
                patches.store(x, y, found)
        for y in loop(top, end):
            for x in patches.columns():
                of_16 = minimum(*(patches[Patch.LEVEL][top + down].load(x, LANES) for down in (0, 1)))
                of_16 = minimum(of_16, of_16.shuffle(lane ^ 1 for lane in range(LANES)))
                of_4 = patches[Patch.LEVEL][y].load(x, LANES)
                of_16, of_4 = (rough_root(maximum(squared, 0)) for squared in (of_16, of_4))
                # Show-through between close lines shows in the smoothest of 4 cells, but so does faint print.
                # The smoothest of 16 is clear of both. Their geometric mean is low only on clean paper.
                found = {Patch.ROOT_CLUTTER: rough_root(rough_root(of_16 * of_4))}
                patches.store(x, y, found | _weigh_strength(cells, patches, x, y, of_16, frame, tuning))
            patches.repeat_ends(y, *_REFERENCE_INPUTS, Patch.MEAN)


def _measure_cell(cells: Stack, x: Value, y: Value, frame: FrameStatistics) -> list[Value]:
    """Returns the squared strength, the squared clutter and the mean."""
    energy, level, mean = cells.load(x, y, Cell.ENERGY, Cell.LEVEL, Cell.MEAN)
    scale = reciprocal(level + frame.offset)
    square = maximum(energy - frame.noise_floor, 0) * (scale * scale)
    cells.store(x, y, {Cell.SQUARED_STRENGTH: square})
    return [square, (energy - frame.sensor_energy) * (scale * scale), mean]


def _weigh_strength(
    cells: Stack,
    patches: Stack,
    x: Value,
    y: Value,
    clutter: Value,
    frame: FrameStatistics,
    tuning: EdgeTuning,
) -> dict[Patch, Value]:
    """Gives thin marks most of the weight, so that texture or the border of a desk hides none of them."""
    square, mean = patches.load(x, y, Patch.WEIGHTED_STRENGTH, Patch.MEAN)
    strength, brightness = rough_root(square), mean + frame.offset
    squared_step, depth = _step_across(cells, x, y)
    ratio = squared_step * reciprocal(square * brightness * brightness + 1)
    step = ramp(ratio, tuning.line_ratio, tuning.step_ratio)
    shadow = step * (1 - ramp(depth, *SHADOW_DEPTH))
    is_mark = strength > (
        clutter * (clutter * tuning.mark_per_clutter_squared + tuning.mark_per_clutter)
        + frame.noise_strength * tuning.mark_per_noise_strength
    )
    # The weight saturates, so that a few very strong edges do not outweigh all the others.
    capped = minimum(strength, tuning.weight_saturation)
    weight = capped * capped * capped * (where(is_mark, 1 - step, 0) + tuning.step_weight) + TINY * TINY
    return {
        Patch.STRENGTH_WEIGHT: weight,
        Patch.WEIGHTED_STRENGTH: weight * strength,
        Patch.BLACK_VOTE_WEIGHT: (1 - shadow) * (1 - shadow) + tuning.shadow_vote_weight,
    }


def _step_across(cells: Stack, x: Value, y: Value) -> tuple[Value, Value]:
    """Returns the step between the cells ten pixels to either side: squared, and as a share of the light."""
    left, right, above, below = (
        cells[Cell.MEAN][y * 2 + down].load(x * 2 + across, 2 * LANES)[0::2]
        for across, down in ((-2, 0), (3, 0), (0, -2), (0, 3))
    )
    across, down = abs(right - left), abs(below - above)
    light = maximum(maximum(left, right), maximum(above, below))
    return across * across + down * down, maximum(across, down) * reciprocal(light + 1)


def _mean_of(sheet: Sheet) -> Value:
    total = Total(sheet.width)
    for y in loop(0, sheet.height):
        for x in loop(0, sheet.width, LANES):
            total.add(x, sheet[y].load(x, LANES))
    return total.sum.astype(np.float64) / (sheet.height * sheet.width).astype(np.float64)


@fused_routine
def find_reference(
    turns: Row,
    patches: Grid,
    blurs: Grid,
    height: Value,
    width: Value,
    frame: FrameStatistics,
    tuning: EdgeTuning,
) -> None:
    """Computes the strength of a typical edge in each part of the frame, into level 1 of `CONTRAST`."""
    frame_root_clutter, frame_weight, frame_sum = (
        _mean_of(level_of(patches[int(plane)], height, width, _FRAME_MEAN_LEVEL))
        for plane in _REFERENCE_INPUTS
    )
    sources = [level_of(blurs[int(plane)], height, width, 1) for plane in _REFERENCE_INPUTS]
    target = level_of(patches[int(Patch.CONTRAST)], height, width, 1)
    for y in shared(turns, target.height):
        for x in loop(0, target.width, LANES):
            root_clutter, weight, weighted_sum = (source[y].load(x, LANES) for source in sources)
            nearby = (weighted_sum + frame_sum * tuning.frame_prior) * reciprocal(
                weight + frame_weight * tuning.frame_prior
            )
            edges = nearby * tuning.nearby_edge_weight + frame_sum / frame_weight * tuning.frame_edge_weight
            clutter = root_clutter * (root_clutter * tuning.nearby_clutter_weight + frame_root_clutter)
            # A smooth background has no show-through to reject, so strong edges raise the reference little.
            edges = minimum(edges, clutter * tuning.edge_limit_per_clutter + frame.noise_strength)
            reference = edges + minimum(clutter * tuning.clutter_weight, edges * tuning.max_clutter_ratio)
            limit = minimum(
                frame.max_reference + root_clutter * root_clutter * tuning.uneven_max_per_clutter,
                tuning.max_reference,
            )
            target[y].store(x, clamp(reference, _MIN_REFERENCE, limit))
        target.repeat_ends(y)


@fused_routine
def classify_cells(
    turns: Row, cell_planes: Grid, patch_planes: Grid, width: Value, offset: Value, tuning: EdgeTuning
) -> None:
    """Rates each cell from flat to an edge by its strength over the reference, and sums up each patch."""
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    references = level_of(patch_planes[int(Patch.CONTRAST)], patches.height, patches.width, 1)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            reference = doubled(references, y)(x)
            scales = interleave([reciprocal(reference * reference)] * 2)
            # Without the fence, the product would fuse with later sums and differ from what `is_flat` tests.
            squares = [
                fenced(
                    cells[Cell.SQUARED_STRENGTH][row].load(column, LANES)
                    * scales[index // 2 * LANES :][:LANES]
                )
                for index, (column, row) in enumerate(quarters(x, y))
            ]
            (mean,) = patches.load(x, y, Patch.MEAN)
            patches.store(x, y, {Patch.CONTRAST: reference * (mean + offset)})
            is_flat = ~any_of(reduce(maximum, squares) > tuning.weak_edge * tuning.weak_edge)
            with when(is_flat):
                _store_flat_patches(cells, patches, x, y)
            with when(~is_flat):
                _store_patches(cells, patches, x, y, squares, tuning)
        patches.repeat_ends(y, Patch.LEVEL_WEIGHT, Patch.WEIGHTED_LEVEL, Patch.EDGE, Patch.BLACK_VOTE_WEIGHT)


def _edge(square: Value, tuning: EdgeTuning) -> Value:
    return ramp(square, tuning.weak_edge * tuning.weak_edge, tuning.strong_edge * tuning.strong_edge)


def _store_flat_patches(cells: Stack, patches: Stack, x: Value, y: Value) -> None:
    """Stores what `_store_patches` would, to the bit but faster, when no cell is an edge."""
    zero, (mean,) = constant(0, np.float32, LANES), patches.load(x, y, Patch.MEAN)
    for at in quarters(x, y):
        cells.store(*at, {Cell.EDGE: zero})
    found = {
        Patch.EDGE: zero,
        Patch.LEVEL_WEIGHT: zero + TINY,
        Patch.WEIGHTED_LEVEL: mean * TINY,
        Patch.BLACK_VOTE_WEIGHT: zero,
        Patch.FLAT_MEAN: mean,
        Patch.CONDUCTANCE: zero + 1,
    }
    patches.store(x, y, found)


def _store_patches(
    cells: Stack, patches: Stack, x: Value, y: Value, squares: list[Value], tuning: EdgeTuning
) -> None:
    terms = []
    for at, square in zip(quarters(x, y), squares, strict=True):
        edge, (level, mean) = _edge(square, tuning), cells.load(*at, Cell.LEVEL, Cell.MEAN)
        cells.store(*at, {Cell.EDGE: edge})
        weight = edge * minimum(square, 1)
        terms.append([edge, weight, weight * level, edge * mean])
    edge, weight, weighted_level, edge_mean = (
        patch_of(each, add) * 0.25 for each in zip(*terms, strict=True)
    )
    mean, black_share = patches.load(x, y, Patch.MEAN, Patch.BLACK_VOTE_WEIGHT)
    found = {
        Patch.EDGE: edge,
        Patch.LEVEL_WEIGHT: weight + TINY,
        Patch.WEIGHTED_LEVEL: weighted_level + mean * TINY,
        Patch.BLACK_VOTE_WEIGHT: weight * black_share,
        Patch.FLAT_MEAN: mean - edge_mean,
        Patch.CONDUCTANCE: maximum(1 - _edge(patch_of(squares, maximum), tuning) * tuning.edge_blocking, 0),
    }
    patches.store(x, y, found)
