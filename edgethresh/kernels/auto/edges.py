"""Which cells are edges: those that stand out from the noise, and from the rest of the scene."""

from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.grids import (
    LANES,
    SHADE,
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
from edgethresh.kernels.auto.tuning import Tuning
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

_SURVEYED = (Patch.CLUTTER, Patch.POWER, Patch.POWER_STRENGTH)
_SURVEY_LEVEL = 2
_LEAST_REFERENCE = 1e-4


class Survey(NamedTuple):
    """What is known of a frame once its cells are measured."""

    noise: float
    is_pattern: float
    hiss: float
    """The energy of the sensor's own noise."""
    floor: float
    """The energy that counts for nothing."""
    doubt: float
    """How scarce sure edges are, from 0 to 1."""
    black: float
    """Added to a grey level before a gradient is divided by it."""
    calm: float
    """A strength that stands well above the noise."""
    most_reference: float


@fused_routine
def rate_cells(
    turns: Row, cell_planes: Grid, patch_planes: Grid, width: Value, survey: Survey, tuning: Tuning
) -> None:
    """Each cell's strength above the noise, and each patch's part in the reference."""
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for pair in shared(turns, half(patches.height)):
        top, end = pair * 2, minimum(pair * 2 + 2, patches.height)
        for y in loop(top, end):
            for x in patches.columns():
                squares, grains, means = zip(
                    *(_rate(cells, *at, survey) for at in quarters(x, y)), strict=True
                )
                found = {
                    Patch.POWER_STRENGTH: patch_of(squares, maximum),
                    Patch.LEVEL: patch_of(grains, minimum),
                    Patch.MEAN: patch_of(means, add) * 0.25,
                }
                patches.store(x, y, found)
        for y in loop(top, end):
            for x in patches.columns():
                # The calmest cell of sixteen, because even close print leaves one of those clear.
                grain = minimum(*(patches[Patch.LEVEL][top + down].load(x, LANES) for down in (0, 1)))
                grain = maximum(minimum(grain, grain.shuffle(lane ^ 1 for lane in range(LANES))), 0)
                patches.store(x, y, _count(cells, patches, x, y, rough_root(grain), survey, tuning))
            patches.repeat_ends(y, *_SURVEYED, Patch.MEAN)


def _count(
    cells: Stack, patches: Stack, x: Value, y: Value, grain: Value, survey: Survey, tuning: Tuning
) -> dict[Patch, Value]:
    """Marks speak for the scene. Noise and mottle do not, and the edge of a border or a desk says little."""
    square, mean = patches.load(x, y, Patch.POWER_STRENGTH, Patch.MEAN)
    strength, light = rough_root(square), mean + survey.black
    squared_step, depth = _step_across(cells, x, y)
    step = ramp(squared_step * reciprocal(square * light * light + 1), tuning.mark, tuning.step)
    shade = step * (1 - ramp(depth, *SHADE))
    stands_out = (
        strength > grain * (grain * tuning.coarse_mottle + tuning.mottle) + survey.calm * tuning.quiet
    )
    # Past a point an edge counts for no more, so that a few strong ones do not speak for all.
    counted = minimum(strength, tuning.loudest)
    power = counted * counted * counted * (where(stands_out, 1 - step, 0) + tuning.of_steps) + TINY * TINY
    return {
        Patch.CLUTTER: rough_root(grain),
        Patch.POWER: power,
        Patch.POWER_STRENGTH: power * strength,
        Patch.VOICE: (1 - shade) * (1 - shade) + tuning.voice_of_shade,
    }


def _step_across(cells: Stack, x: Value, y: Value) -> tuple[Value, Value]:
    """Between the cells ten pixels to either side of each patch: its square, and its share of the light."""
    left, right, above, below = (
        cells[Cell.MEAN][y * 2 + down].load(x * 2 + across, 2 * LANES)[0::2]
        for across, down in ((-2, 0), (3, 0), (0, -2), (0, 3))
    )
    across, down = abs(right - left), abs(below - above)
    light = maximum(maximum(left, right), maximum(above, below))
    return across * across + down * down, maximum(across, down) * reciprocal(light + 1)


def _rate(cells: Stack, x: Value, y: Value, survey: Survey) -> list[Value]:
    """The squared strength, that with the grain left in, and the mean."""
    energy, level, mean = cells.load(x, y, Cell.ENERGY, Cell.LEVEL, Cell.MEAN)
    scale = reciprocal(level + survey.black)
    square = maximum(energy - survey.floor, 0) * (scale * scale)
    cells.store(x, y, {Cell.SQUARED_STRENGTH: square})
    return [square, (energy - survey.hiss) * (scale * scale), mean]


def _mean_of(sheet: Sheet) -> Value:
    total = Total(sheet.width)
    for y in loop(0, sheet.height):
        for x in loop(0, sheet.width, LANES):
            total.add(x, sheet[y].load(x, LANES))
    return total.sum.astype(np.float64) / (sheet.height * sheet.width).astype(np.float64)


@fused_routine
def find_reference(
    turns: Row, patches: Grid, spreads: Grid, height: Value, width: Value, survey: Survey, tuning: Tuning
) -> None:
    """A typical edge's strength in each part of the scene. It is left at level 1 of its plane."""
    clutter, power, power_strength = (
        _mean_of(level_of(patches[int(plane)], height, width, _SURVEY_LEVEL)) for plane in _SURVEYED
    )
    sources = [level_of(spreads[int(plane)], height, width, 1) for plane in _SURVEYED]
    target = level_of(patches[int(Patch.CONTRAST)], height, width, 1)
    for y in shared(turns, target.height):
        for x in loop(0, target.width, LANES):
            near_clutter, near_power, near_power_strength = (source[y].load(x, LANES) for source in sources)
            nearby = (near_power_strength + power_strength * tuning.frame_prior) * reciprocal(
                near_power + power * tuning.frame_prior
            )
            edges = nearby * tuning.nearby_share + power_strength / power * tuning.frame_share
            grain = near_clutter * (near_clutter * tuning.local_clutter + clutter)
            # On ground as calm as the sensor allows there are no ghosts, and strong edges have little say.
            edges = minimum(edges, grain * tuning.ghosts + survey.calm)
            reference = edges + minimum(grain * tuning.clutter_share, edges * tuning.most_clutter)
            most = minimum(
                survey.most_reference + near_clutter * near_clutter * tuning.most_for_grain,
                tuning.most_reference,
            )
            target[y].store(x, clamp(reference, _LEAST_REFERENCE, most))
        target.repeat_ends(y)


@fused_routine
def weigh_edges(
    turns: Row, cell_planes: Grid, patch_planes: Grid, width: Value, black: Value, tuning: Tuning
) -> None:
    """Compares strengths with the reference."""
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    references = level_of(patch_planes[int(Patch.CONTRAST)], patches.height, patches.width, 1)
    faint, sure = (each * each for each in (tuning.faint_detail, tuning.sure_detail))
    for y in shared(turns, patches.height):
        for x in patches.columns():
            reference = doubled(references, y)(x)
            scales = interleave([reciprocal(reference * reference)] * 2)
            squares = [  # fenced, or the product would fuse with what follows and differ from its test
                fenced(
                    cells[Cell.SQUARED_STRENGTH][row].load(column, LANES)
                    * scales[index // 2 * LANES :][:LANES]
                )
                for index, (column, row) in enumerate(quarters(x, y))
            ]
            (mean,) = patches.load(x, y, Patch.MEAN)
            patches.store(x, y, {Patch.CONTRAST: reference * (mean + black)})
            is_flat = ~any_of(reduce(maximum, squares) > minimum(faint, tuning.weak_edge * tuning.weak_edge))
            with when(is_flat):
                _weigh_flat(cells, patches, x, y)
            with when(~is_flat):
                _weigh_patches(cells, patches, x, y, squares, (faint, sure), tuning)
        patches.repeat_ends(y, Patch.WEIGHT, Patch.WEIGHT_LEVEL, Patch.DETAIL, Patch.VOICE)


def _edge(square: Value, tuning: Tuning) -> Value:
    return ramp(square, tuning.weak_edge * tuning.weak_edge, tuning.sure_edge * tuning.sure_edge)


def _weigh_flat(cells: Stack, patches: Stack, x: Value, y: Value) -> None:
    """What `_weigh_patches` gives, to the bit, where nothing counts as an edge or as detail."""
    zero, (mean,) = constant(0, np.float32, LANES), patches.load(x, y, Patch.MEAN)
    for at in quarters(x, y):
        cells.store(*at, {Cell.EDGE: zero})
    found = {Patch.WEIGHT: zero + TINY, Patch.WEIGHT_LEVEL: mean * TINY, Patch.FLAT_MEAN: mean}
    patches.store(x, y, found | dict.fromkeys((Patch.EDGE, Patch.DETAIL, Patch.VOICE), zero))
    patches.store(x, y, {Patch.OPEN: zero + 1})


def _weigh_patches(
    cells: Stack,
    patches: Stack,
    x: Value,
    y: Value,
    squares: list[Value],
    details: tuple[float, float],
    tuning: Tuning,
) -> None:
    (faint, sure), terms = details, []
    for at, square in zip(quarters(x, y), squares, strict=True):
        edge, (level, mean) = _edge(square, tuning), cells.load(*at, Cell.LEVEL, Cell.MEAN)
        cells.store(*at, {Cell.EDGE: edge})
        weight = edge * minimum(square, tuning.heaviest)
        terms.append([edge, weight, weight * level, clamp(square, faint, sure), edge * mean])
    edge, weight, weight_level, detail, edge_mean = (
        patch_of(each, add) * 0.25 for each in zip(*terms, strict=True)
    )
    mean, voice = patches.load(x, y, Patch.MEAN, Patch.VOICE)
    found = {
        Patch.EDGE: edge,
        Patch.WEIGHT: weight + TINY,
        Patch.WEIGHT_LEVEL: weight_level + mean * TINY,
        Patch.DETAIL: (detail - faint) * (1 / (sure - faint)),
        Patch.VOICE: weight * voice,
        Patch.FLAT_MEAN: mean - edge_mean,
        Patch.OPEN: maximum(1 - _edge(patch_of(squares, maximum), tuning) * tuning.sealing, 0),
    }
    patches.store(x, y, found)
