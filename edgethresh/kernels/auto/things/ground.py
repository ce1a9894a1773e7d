"""The ground: what is left without the narrow things, and without the broad ones, which have sharp rims."""

from operator import add

import numpy as np

from edgethresh.kernels.auto.grids import (
    LANES,
    SHADE,
    TINY,
    Patch,
    Stack,
    extreme_around,
    patch_of,
    quarters,
    ramp,
    repeat_ends,
)
from edgethresh.kernels.auto.things.planes import Land, Look, Mark, grey_of
from edgethresh.kernels.auto.things.tuning import ThingTuning
from edgethresh.kernels.auto.things.windows import MOST_RADIUS
from edgethresh.kernels.simd import (
    Grid,
    Row,
    Value,
    fused_routine,
    lane_numbers,
    maximum,
    minimum,
    reciprocal,
    shared,
    where,
)

Size = tuple[Value, Value]

_HIGH_SIDE = 0.3
_MOST_STEP = 1.4
"""Of a broad thing's own rise. The rims of stronger things are carried into it too."""
_TAPER_SHARE, _TAPER_LEVELS = 0.1, 55
"""What a taper rises by, beyond a rim. Less would cut a road or a dim floor into pieces at its marks."""
_HELD_EDGE, _HELD_NOISE = 0.35, 2


@fused_routine
def gather_patches(turns: Row, cell_planes: Grid, patch_planes: Grid, width: Value, look: Look) -> None:
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            means, lows, ranges = zip(
                *(cells.load(*at, Mark.MEAN, Mark.LOW, Mark.RANGE) for at in quarters(x, y)), strict=True
            )
            found = {
                Land.BASE: minimum(patch_of(means, minimum), patch_of(lows, minimum) + (look.noise * 2 + 4)),
                Land.MEAN: patch_of(means, add) * 0.25,
                Land.PEAK: patch_of(means, maximum),
                Land.RANGE: patch_of(ranges, maximum),
                Land.GRAIN: patch_of(ranges, add) * 0.25,
            }
            patches.store(x, y, found)
        repeat_ends(patches[Land.BASE][y], patches.width, MOST_RADIUS)


@fused_routine
def add_margin(turns: Row, planes: Grid, size: Size, margin: Value) -> None:
    """What runs along the frame's edge may go on beyond it, and so is not narrow. `BASE` goes to `FIRST`."""
    patches, wider = Stack(planes, *size), Stack(planes, *(side + 2 * margin for side in size))
    for y in shared(turns, wider.height):
        for x in wider.columns():
            wider.store(x, y, {Land.FIRST: patches.load(x - margin, y - margin, Land.BASE)[0]})


@fused_routine
def remove_margin(turns: Row, planes: Grid, size: Size, margin: Value) -> None:
    """`FIRST` goes to `OPENED`."""
    patches, wider = Stack(planes, *size), Stack(planes, *(side + 2 * margin for side in size))
    for y in shared(turns, patches.height):
        for x in patches.columns():
            patches.store(x, y, {Land.OPENED: wider.load(x + margin, y + margin, Land.FIRST)[0]})
        patches.repeat_ends(y, Land.OPENED)


@fused_routine
def find_rims(turns: Row, planes: Grid, size: Size, look: Look, tuning: ThingTuning) -> None:
    """`FIRST` and `SECOND` are the least and the greatest of `OPENED` within three patches."""
    patches = Stack(planes, *size)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            low, high = (extreme_around(patches[Land.OPENED], x, y, how) for how in (minimum, maximum))
            own, base, far_low, far_high = patches.load(x, y, Land.OPENED, Land.BASE, Land.FIRST, Land.SECOND)
            step, light = high - low, maximum(grey_of(low, look), grey_of(high, look))
            least = light * tuning.rim_share + (look.noise * tuning.rim_noise + tuning.rim_floor)
            is_rim = step > maximum((far_high - far_low) * tuning.rim_sharpness, least)
            weight = where(is_rim, step * step, TINY)
            depth = ramp(step * reciprocal(light + 1), *SHADE) * tuning.deep_vote + tuning.shallow_vote
            # Where a broad thing tapers, its rim fades. The narrow end must keep the ground's votes out.
            rise = base - own
            least_rise = maximum(light, grey_of(base, look)) * _TAPER_SHARE + least + _TAPER_LEVELS
            is_taper = (rise > least_rise) & (far_high - own > rise * _HIGH_SIDE)
            found = {
                Land.RIM: weight,
                Land.RIM_FOOT: weight * low,
                Land.RIM_STEP: weight * step,
                Land.DEPTH: where(is_rim, depth, 0),
                Land.THIRD: own
                + (high - own) * maximum(where(is_rim, 1, 0, np.float32), minimum(tuning.spread_ground, 1)),
                Patch.OPEN: where(is_rim | is_taper, 0, 1, np.float32),
            }
            patches.store(x, y, found)
        patches.repeat_ends(y, Land.RIM, Land.RIM_FOOT, Land.RIM_STEP, Land.DEPTH)


@fused_routine
def vote_on_sides(
    turns: Row, planes: Grid, feet_planes: Grid, size: Size, look: Look, tuning: ThingTuning
) -> None:
    """The high side of a rim votes for a thing. All that speaks for ground in its region votes against."""
    patches, feet = Stack(planes, *size), Stack(feet_planes, *size)
    held = where(look.is_dark, SHADE[0], tuning.held_bright).astype(np.float32)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            own, peak, span, is_open = patches.load(x, y, Land.OPENED, Land.PEAK, Land.RANGE, Patch.OPEN)
            weight, foot, step = feet.load(x, y, 0, 1, 2)
            columns = lane_numbers(LANES, np.int32) + x
            at_side = where(columns.equals(0) | columns.equals(patches.width - 1), 1, 0, np.float32)
            at_edge = where(y.equals(0) | y.equals(patches.height - 1), 1, at_side)
            # What holds a sharp mark that goes much further still is that mark's ground: a shadow, or a road.
            light = grey_of(own, look)
            holds_mark = (peak - own > light * held + look.noise * _HELD_NOISE) & (span > light * _HELD_EDGE)
            is_ground = where(holds_mark, tuning.mark_vote, 0).astype(np.float32)
            rim = extreme_around(patches[Land.DEPTH], x, y, maximum)
            votes = where(
                own * weight > foot + step * _HIGH_SIDE, rim - at_edge - is_ground, -tuning.low_vote
            )
            patches.store(x, y, {Patch.VOTES: votes * is_open, Patch.VOTERS: rim})


@fused_routine
def lay_ground(turns: Row, planes: Grid, feet_planes: Grid, size: Size, tuning: ThingTuning) -> None:
    """Broad things are left out of what others are judged against. `FIRST` is the mean of `OPENED`."""
    patches, feet = Stack(planes, *size), Stack(feet_planes, *size)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            opened, soft, raised, mean, peak, span, near_broad = patches.load(
                x, y, Land.OPENED, Land.FIRST, Land.THIRD, Land.MEAN, Land.PEAK, Land.RANGE, Land.BROAD
            )
            weight, foot, step = feet.load(x, y, 0, 1, 2)
            # The votes are spread over the rim, and must not reach the ground beyond it.
            highest = extreme_around(patches[Land.OPENED], x, y, maximum)
            broad = where(highest * weight > foot + step * _HIGH_SIDE, near_broad, 0)
            ground = where(broad > 0, minimum(opened, foot / weight), raised)
            found = {
                Land.GROUND: ground,
                Land.DEPTH: where(
                    broad > 0, minimum(step * reciprocal(weight), (highest - ground) * _MOST_STEP), 0
                ),
                Land.RELIEF: maximum(mean - raised, 0),
                Land.FIRST: where(near_broad > 0, 0, minimum(abs(opened - soft), tuning.most_roughness)),
                Land.SECOND: where(broad > 0, 0, span),
                Land.THIRD: where(broad > 0, 0, maximum(peak - ground, 0)),
            }
            patches.store(x, y, found)
        patches.repeat_ends(y, Land.GROUND)
