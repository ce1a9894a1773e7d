"""Which cells rise sharply from the ground, by more than its grain, and where to cut them."""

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
from edgethresh.kernels.auto.things.ground import Size
from edgethresh.kernels.auto.things.planes import Land, Look, Mark, grey_of
from edgethresh.kernels.auto.things.tuning import ThingTuning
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

_DARK = 20
"""Added to a grey level before a share of it is taken."""
_SURE = 9
_MOST_OF_RISE = 0.5
_OUT_OF_REACH = 1.3
_CLEARANCE = 50
"""Sure ground then lies further from its threshold than a stream's deadband could hold it."""
_DULL_IF_BROAD = 2 / 3


@fused_routine
def strong_range(planes: Grid, size: Size) -> Float:
    """That of the strong edges of narrow things, however few they are."""
    patches = Stack(planes, *size)
    weights, weighted = Total(patches.width), Total(patches.width)
    for y in loop(0, patches.height):
        for x in patches.columns():
            span, rise = patches.load(x, y, Land.SECOND, Land.THIRD)
            edge = minimum(span, rise * 2)
            weight = (edge * edge) * (edge * edge)
            weights.add(x, weight)
            weighted.add(x, weight * edge)
    return weighted.sum / (weights.sum + TINY) + 1e-3


@fused_routine
def set_standards(
    turns: Row, planes: Grid, size: Size, strong: Value, look: Look, tuning: ThingTuning
) -> None:
    """What a cell of each patch must show."""
    patches = Stack(planes, *size)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            ground, grain, relief, roughness, span, rise, broad = patches.load(
                x,
                y,
                Land.GROUND,
                Land.GRAIN,
                Land.RELIEF,
                Land.ROUGHNESS,
                Land.WIDE_RANGE,
                Land.WIDE_RISE,
                Land.DEPTH,
            )
            grey = grey_of(ground, look)
            floor = grey * tuning.floor_share + (look.noise * tuning.floor_noise + tuning.floor)
            grain = minimum(grain, (grey + _DARK) * tuning.most_grain)
            # Inside a thing that nearly fills the window, the relief is the thing itself.
            relief = minimum(relief, rise * tuning.most_relief + grain * tuning.relief_of_grain)
            for_rise = grain * tuning.rise_over_grain + relief * tuning.rise_over_relief
            for_rise += floor + roughness * tuning.rise_over_roughness
            for_spot = grain * tuning.spot_over_grain + look.grain * tuning.spot_over_frames_grain
            sharp = minimum(span * reciprocal(maximum(rise, 1) * tuning.sharpness), 1)
            least_rise = (
                minimum(relief * tuning.over_relief, rise * _MOST_OF_RISE)
                + grain * tuning.over_grain
                + floor * tuning.over_floor
            )
            light = maximum(grey, grey_of(ground + span, look)) + _DARK
            standard = minimum(strong * tuning.strongest, light * tuning.strong_of_light)
            found = {
                Land.PER_RISE: where(broad > 0, _SURE, sharp * sharp) * reciprocal(for_rise),
                Land.PER_SPOT: sharp * sharp * reciprocal(for_spot + floor * tuning.spot_over_floor),
                Land.STRENGTH: where(broad > 0, 1, span * reciprocal(standard)),
                Land.LEAST_RISE: where(broad > 0, broad * tuning.of_broad, least_rise),
            }
            patches.store(x, y, found)


@fused_routine
def weigh_evidence(
    turns: Row, cell_planes: Grid, patch_planes: Grid, width: Value, tuning: ThingTuning
) -> None:
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for y in shared(turns, cells.height):
        for x in cells.columns():
            per_rise, per_spot, strength = (
                repeated(patches[plane][y >> 1], x) for plane in (Land.PER_RISE, Land.PER_SPOT, Land.STRENGTH)
            )
            high, low = cells.load(x, y, Mark.HIGH, Mark.LOW)
            soft, ground = blurred(cells[Mark.MEAN].around(y), x), doubled(patches[Land.GROUND], y)(x)
            ground = maximum(ground, repeated(patches[Land.GROUND][y >> 1], x))
            spot = minimum(high + low - soft * 2, high - ground)
            evidence = clamp(maximum((soft - ground) * per_rise, spot * per_spot), 0, _SURE)
            sure = evidence * (1 / tuning.beyond_doubt)
            evidence *= minimum(strength + sure * sure, 1)
            cells.store(x, y, {Mark.EVIDENCE: evidence, Cell.THRESHOLD: ground})
        cells.repeat_ends(y, Mark.EVIDENCE)


@fused_routine
def cut(
    turns: Row,
    cell_planes: Grid,
    patch_planes: Grid,
    width: Value,
    look: Look,
    tuning: ThingTuning,
    best: Row,
) -> None:
    """Raises the thresholds from the ground. `best` receives each row's best evidence."""
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for y in shared(turns, cells.height):
        most = Variable(constant(0, np.float32, LANES))
        for x in cells.columns():
            high, span, peak, evidence = (
                extreme_around(cells[plane], x, y, maximum)
                for plane in (Mark.HIGH, Mark.RANGE, Mark.MEAN, Mark.EVIDENCE)
            )
            wide_rise, least_rise, broad = (
                repeated(patches[plane][y >> 1], x) for plane in (Land.WIDE_RISE, Land.LEAST_RISE, Land.DEPTH)
            )
            (ground,) = cells.load(x, y, Cell.THRESHOLD)
            evidence *= minimum(blurred(cells[Mark.EVIDENCE].around(y), x, tuning.company) + tuning.alone, 1)
            most.value = maximum(most.value, where(inside(x, width), evidence, 0))
            rise = peak - ground
            shares = (high - ground) * tuning.of_high + rise * tuning.of_rise + span * tuning.of_range
            threshold = ground + maximum(shares + maximum(wide_rise, rise) * tuning.of_wide_rise, least_rise)
            doubt = clamp((1 - evidence) * tuning.strictness, 0, _OUT_OF_REACH)
            threshold += doubt * maximum(high + 3 - threshold, 0) + maximum(doubt - 1, 0) * _CLEARANCE
            detail = maximum(span - look.noise * tuning.noise_range, 0) * reciprocal(
                grey_of(ground, look) + _DARK
            )
            smoothing = clamp(tuning.smoothing - detail * tuning.sharpening, -2, 1)
            # Sharpened, the dark side of a shadow's edge would cross the threshold, as would mottles.
            dull = where(broad > 0, _DULL_IF_BROAD, clamp(2 - evidence * tuning.keenness, 0, 1))
            smoothing += (1 - smoothing) * dull
            cells.store(x, y, {Cell.THRESHOLD: grey_of(threshold, look), Cell.SMOOTHING: smoothing})
        cells.repeat_ends(y, Cell.THRESHOLD)
        best[y] = most.value.reduce(maximum)
