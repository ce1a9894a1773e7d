"""Which cells are edges: those that stand out from the noise, and from the rest of the scene."""

import numpy as np

from edgethresh.kernels.auto.grids import (
    LANES,
    TINY,
    Cell,
    Patch,
    Stack,
    Total,
    pairs,
    patch_mean,
    quarters,
    ramp,
)
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.compiler import kernel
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
_SURVEYED = (Patch.POWER, Patch.POWER_STRENGTH, Patch.CLUTTER)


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
    """Each cell's strength. `means` receives the frame's mean of each plane of patches that is written."""
    _rate_cells(cells, patches, width, floor, tuning, means)


@routine
def _rate_cells(
    cell_planes: Grid, patch_planes: Grid, width: Value, floor: Value, tuning: Tuning, means: Row
) -> None:
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    planes = (Patch.POWER, Patch.POWER_STRENGTH, Patch.CLUTTER, Patch.MEAN, Patch.POWER_LEVEL)
    totals = [Total(patches) for _ in planes]
    for y in loop(0, patches.height):
        for x in patches.columns():
            terms = [_rate(cells, *place, floor, tuning) for place in quarters(x, y)]
            for plane, total, *values in zip(planes, totals, *terms, strict=True):
                mean = patch_mean(values)
                patches[plane][y].store(x, mean)
                total.add(x, mean)
        for plane in planes:
            patches[plane].repeat_ends(y)
    for plane, total in zip(planes, totals, strict=True):
        means[int(plane)] = total.mean


def _rate(cells: Stack, x: Value, y: Value, floor: Value, tuning: Tuning) -> list[Value]:
    energy, level, mean = (cells[plane][y].load(x, LANES) for plane in (Cell.ENERGY, Cell.LEVEL, Cell.MEAN))
    scale = 1 / (level + tuning.black_level)
    strength = sqrt(maximum(energy - floor, 0)) * scale
    cells[Cell.STRENGTH][y].store(x, strength)
    # Weighted by its own cube, the mean strength is that of the strong edges, however few they are.
    power = strength * strength * strength
    return [power, power * strength, sqrt(sqrt(energy) * scale), mean, power * level]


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
    frame = [means[int(plane)] for plane in _SURVEYED]
    marks = _thinness(patches, spreads, tuning) / (frame[1] + TINY * TINY)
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


def _thinness(patches: Stack, spreads: Stack, tuning: Tuning) -> Value:
    """How far the surroundings of strong edges lie to one side of them: nothing at a large object's."""
    total = Total(patches)
    for y in loop(0, patches.height):
        for x in patches.columns():
            power = patches[Patch.POWER][y].load(x, LANES)
            level = patches[Patch.POWER_LEVEL][y].load(x, LANES) / (power + TINY * TINY)
            total.add(
                x, power * (spreads[Patch.MEAN][y].load(x, LANES) - level) / (level + tuning.black_level)
            )
    return total.mean


def _reference(spreads: Stack, x: Value, y: Value, frame: list[Value], tuning: Tuning) -> Value:
    power, power_strength, clutter = (spreads[plane][y].load(x, LANES) for plane in _SURVEYED)
    frame_power, frame_power_strength, frame_clutter = frame
    frame_power = frame_power + TINY * TINY
    nearby = (power_strength + frame_power_strength * tuning.frame_prior) / (
        power + frame_power * tuning.frame_prior
    )
    edges = nearby * tuning.nearby_share + frame_power_strength / frame_power * tuning.frame_share
    clutter = clutter * frame_clutter * tuning.clutter_share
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
    edges = [term[0] for term in terms]
    strongest = pairs(maximum(edges[0], edges[1]), maximum(edges[2], edges[3]), maximum)
    planes = (Patch.EDGE, Patch.WEIGHT, Patch.WEIGHT_LEVEL, Patch.DETAIL, Patch.FLAT_MEAN)
    found = {plane: patch_mean(values) for plane, *values in zip(planes, *terms, strict=True)}
    return found | {Patch.REFERENCE: reference, Patch.OPEN: maximum(1 - strongest * tuning.sealing, 0)}
