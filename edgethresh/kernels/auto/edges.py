"""Which cells are edges: those that stand out from the noise, and from the rest of the scene."""

from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.grids import (
    LANES,
    TINY,
    Cell,
    Patch,
    Stack,
    Total,
    patch_mean,
    patch_of,
    quarters,
    ramp,
)
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.runtime.compiler import kernel
from edgethresh.kernels.simd import (
    Float,
    Grid,
    Row,
    Value,
    interleave,
    loop,
    maximum,
    minimum,
    routine,
    sqrt,
    where,
)

_HEAVIEST_EDGE = 1.5
_SURVEYED = (Patch.CLUTTER, Patch.POWER, Patch.POWER_STRENGTH)


class Survey(NamedTuple):
    """Means over a frame. Weighted by a cube, a mean is that of the strong edges, however few they are."""

    clutter: Value
    power: Value
    power_strength: Value
    cube_level: Value
    cube_gradient: Value


@kernel
def share_above(cells: np.ndarray, width: int, energy: float) -> float:
    """The share of the cells that have more than this energy."""
    return _share_above(cells, width, energy)


@routine
def _share_above(planes: Grid, width: Value, energy: Value) -> Float:
    cells = Stack(planes, planes.shape[1], width)
    count = Total(cells)
    for y in loop(0, cells.height):
        for x in cells.columns():
            count.add(x, where(cells[Cell.ENERGY][y].load(x, LANES) > energy, 1, 0, np.float32))
    return count.mean


@kernel
def rate_cells(
    cells: np.ndarray, patches: np.ndarray, width: int, floor: float, tuning: Tuning, means: np.ndarray
) -> None:
    """Each cell's strength above the energy `floor`. `means` receives the frame's `Survey`."""
    _rate_cells(cells, patches, width, floor, tuning, means)


@routine
def _rate_cells(
    cell_planes: Grid, patch_planes: Grid, width: Value, floor: Value, tuning: Tuning, means: Row
) -> None:
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    planes = (*_SURVEYED, Patch.MEAN, Patch.CUBE)
    totals = [Total(patches) for _ in Survey._fields]
    for y in loop(0, patches.height):
        for x in patches.columns():
            terms = [_rate(cells, *place, floor, tuning) for place in quarters(x, y)]
            grain, *others = zip(*terms, strict=True)
            *surveyed, mean, cube = sqrt(patch_of(grain, minimum)), *map(patch_mean, others)
            for total, values in zip(totals, surveyed, strict=True):
                total.add(x, values)
            for plane, values in zip(planes, [*surveyed[: len(_SURVEYED)], mean, cube], strict=True):
                patches[plane][y].store(x, values)
        for plane in planes:
            patches[plane].repeat_ends(y)
    for index, total in enumerate(totals):
        means[index] = total.mean


def _rate(cells: Stack, x: Value, y: Value, floor: Value, tuning: Tuning) -> list[Value]:
    """The terms of a `Survey`, then the mean and the gradient's cube."""
    energy, level, mean = (cells[plane][y].load(x, LANES) for plane in (Cell.ENERGY, Cell.LEVEL, Cell.MEAN))
    excess, scale = maximum(energy - floor, 0), 1 / (level + tuning.black_level)
    gradient = sqrt(excess)
    strength = gradient * scale
    cells[Cell.STRENGTH][y].store(x, strength)
    power, cube = strength * strength * strength, excess * gradient
    return [sqrt(energy) * scale, power, power * strength, cube * level, cube * gradient, mean, cube]


@kernel
def weigh_edges(
    cells: np.ndarray, patches: np.ndarray, spreads: np.ndarray, width: int, tuning: Tuning, means: np.ndarray
) -> float:
    """Compares strengths with the reference. Returns the typical gradient of an edge, in grey levels."""
    return _weigh_edges(cells, patches, spreads, width, tuning, means)


@routine
def _weigh_edges(
    cell_planes: Grid, patch_planes: Grid, spread_planes: Grid, width: Value, tuning: Tuning, means: Row
) -> Float:
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches, spreads = cells.halved(patch_planes), cells.halved(spread_planes)
    frame = Survey(*(means[index] for index in range(len(Survey._fields))))
    marks = _thinness(patches, spreads, frame)
    most = marks * marks * marks * marks * tuning.marks_reference + tuning.most_reference
    weights, gradients = Total(patches), Total(patches)
    for y in loop(0, patches.height):
        for x in patches.columns():
            reference = minimum(_reference(spreads, x, y, frame, tuning), most) + TINY
            found = _weigh(cells, x, y, reference, tuning)
            for plane, values in found.items():
                patches[plane][y].store(x, values)
            weights.add(x, found[Patch.WEIGHT])
            gradients.add(
                x, (found[Patch.WEIGHT_LEVEL] + found[Patch.WEIGHT] * tuning.black_level) * reference
            )
        for plane in found:
            patches[plane].repeat_ends(y)
    return gradients.mean / weights.mean


def _thinness(patches: Stack, spreads: Stack, frame: Survey) -> Value:
    """How far the surroundings of strong edges lie to one side of them: nothing for a large object."""
    around = Total(patches)
    for y in loop(0, patches.height):
        for x in patches.columns():
            around.add(x, patches[Patch.CUBE][y].load(x, LANES) * spreads[Patch.MEAN][y].load(x, LANES))
    return (around.mean - frame.cube_level) / (frame.cube_gradient + TINY)


def _reference(spreads: Stack, x: Value, y: Value, frame: Survey, tuning: Tuning) -> Value:
    clutter, power, power_strength = (spreads[plane][y].load(x, LANES) for plane in _SURVEYED)
    frame_power = frame.power + TINY * TINY
    nearby = (power_strength + frame.power_strength * tuning.frame_prior) / (
        power + frame_power * tuning.frame_prior
    )
    edges = nearby * tuning.nearby_share + frame.power_strength / frame_power * tuning.frame_share
    clutter = clutter * frame.clutter * tuning.clutter_share
    return edges + minimum(clutter, edges * tuning.most_clutter)


def _weigh(cells: Stack, x: Value, y: Value, reference: Value, tuning: Tuning) -> dict[Patch, Value]:
    scales = interleave([1 / reference] * 2)
    terms = []
    for index, (column, row) in enumerate(quarters(x, y)):
        strength, level, mean = (
            cells[plane][row].load(column, LANES) for plane in (Cell.STRENGTH, Cell.LEVEL, Cell.MEAN)
        )
        strength = strength * (scales[:LANES] if index < 2 else scales[LANES:])
        edge = ramp(strength, tuning.weak_edge, tuning.sure_edge)
        cells[Cell.EDGE][row].store(column, edge)
        weight = edge * minimum(strength, _HEAVIEST_EDGE) + TINY
        detail = ramp(strength, tuning.faint_detail, tuning.sure_detail)
        terms.append([edge, weight, weight * level, detail, (1 - edge) * mean])
    strongest = patch_of([term[0] for term in terms], maximum)
    planes = (Patch.EDGE, Patch.WEIGHT, Patch.WEIGHT_LEVEL, Patch.DETAIL, Patch.FLAT_MEAN)
    found = {plane: patch_mean(values) for plane, *values in zip(planes, *terms, strict=True)}
    return found | {Patch.REFERENCE: reference, Patch.OPEN: maximum(1 - strongest * tuning.sealing, 0)}
