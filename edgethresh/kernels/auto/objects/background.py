"""Estimates the background: an opening removes small objects, and a vote on borders removes large ones."""

from operator import add

import numpy as np

from edgethresh.kernels.auto.grids import (
    LANES,
    SHADOW_DEPTH,
    TINY,
    Stack,
    extreme_around,
    patch_of,
    quarters,
    ramp,
    repeat_ends,
)
from edgethresh.kernels.auto.objects.planes import ObjectCell, ObjectSearch, grey_of
from edgethresh.kernels.auto.objects.planes import ObjectPatch as Patch
from edgethresh.kernels.auto.objects.tuning import ObjectTuning
from edgethresh.kernels.auto.objects.windows import MAX_RADIUS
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

_BASE_PER_NOISE, _BASE_LEVELS = 2, 4
"""A patch's base lies at most this many deviations of the noise, plus these levels, above its minimum."""
_HIGH_SIDE = 0.3
"""A patch is on the high side of a border if it lies more than this share of the way up its step."""
_MIN_LARGE_CONTRAST = 0.4
"""A deep border counts only if its high side differs from `low_level` by this share of the light."""
_TAPER_SHARE, _TAPER_LEVELS = 0.14, 60
"""The narrow end of a large object stands this share of the light, plus these levels, above the opening.

Less would cut a road or a dim floor into pieces at its marks.
"""
_MARK_RANGE, _MARK_PER_NOISE = 0.35, 2
"""A strong mark's range is over this share of the light, and it beats a shadow by this many deviations."""


@fused_routine
def gather_patches(
    turns: Row, cell_planes: Grid, patch_planes: Grid, width: Value, search: ObjectSearch
) -> None:
    """Sums up each 2x2 cells as a patch."""
    cells = Stack(cell_planes, cell_planes.shape[1], width)
    patches = cells.halved(patch_planes)
    planes = ObjectCell.MEAN, ObjectCell.MINIMUM, ObjectCell.RANGE
    for y in shared(turns, patches.height):
        for x in patches.columns():
            means, lows, ranges = zip(*(cells.load(*at, *planes) for at in quarters(x, y)), strict=True)
            highest_base = patch_of(lows, minimum) + (search.noise * _BASE_PER_NOISE + _BASE_LEVELS)
            found = {
                Patch.BASE: minimum(patch_of(means, minimum), highest_base),
                Patch.MEAN: patch_of(means, add) * 0.25,
                Patch.PEAK: patch_of(means, maximum),
                Patch.RANGE: patch_of(ranges, maximum),
                Patch.TEXTURE: patch_of(ranges, add) * 0.25,
            }
            patches.store(x, y, found)
        repeat_ends(patches[Patch.BASE][y], patches.width, MAX_RADIUS)


@fused_routine
def add_margin(turns: Row, planes: Grid, size: Size, margin: Value) -> None:
    """Copies `BASE` to `FIRST` with its edges repeated, for what touches the frame's edge may be large."""
    patches, wider = Stack(planes, *size), Stack(planes, *(side + 2 * margin for side in size))
    for y in shared(turns, wider.height):
        for x in wider.columns():
            wider.store(x, y, {Patch.FIRST: patches.load(x - margin, y - margin, Patch.BASE)[0]})


@fused_routine
def remove_margin(turns: Row, planes: Grid, size: Size, margin: Value) -> None:
    """Copies `FIRST` to `OPENED` without its margin."""
    patches, wider = Stack(planes, *size), Stack(planes, *(side + 2 * margin for side in size))
    for y in shared(turns, patches.height):
        for x in patches.columns():
            patches.store(x, y, {Patch.OPENED: wider.load(x + margin, y + margin, Patch.FIRST)[0]})
        patches.repeat_ends(y, Patch.OPENED)


@fused_routine
def find_borders(turns: Row, planes: Grid, size: Size, search: ObjectSearch, tuning: ObjectTuning) -> None:
    """Finds the sharp steps in `OPENED`, given its minimum and maximum of 7x7 in `FIRST` and `SECOND`.

    It leaves the opening, dilated by `border_dilation`, in `THIRD`.
    """
    patches, low_level = Stack(planes, *size), search.low_level.astype(np.float32)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            low, high = (extreme_around(patches[Patch.OPENED], x, y, how) for how in (minimum, maximum))
            own, base, far_low, far_high = patches.load(
                x, y, Patch.OPENED, Patch.BASE, Patch.FIRST, Patch.SECOND
            )
            step, light = high - low, maximum(grey_of(low, search), grey_of(high, search))
            is_border = step > maximum(
                (far_high - far_low) * tuning.min_border_sharpness, tuning.min_border_step
            )
            weight = where(is_border, step * step, TINY)
            # Spots of glare have deep borders too, but they are too small a part of the frame to be the
            # background of the floor around them.
            light_of_frame = maximum(grey_of(high, search), grey_of(low_level, search))
            stands_out = high - low_level > light_of_frame * _MIN_LARGE_CONTRAST
            depth = where(stands_out, ramp(step * reciprocal(light + 1), *SHADOW_DEPTH), 0)
            # Where a large object tapers, its border fades. Its narrow end must still block the votes.
            height = base - own
            min_height = maximum(light, grey_of(base, search)) * _TAPER_SHARE + _TAPER_LEVELS
            is_taper = (height > min_height) & (far_high - own > height * _HIGH_SIDE)
            found = {
                Patch.BORDER_WEIGHT: weight,
                Patch.WEIGHTED_FOOT: weight * low,
                Patch.WEIGHTED_STEP: weight * step,
                Patch.BORDER_VOTE: where(is_border, depth * tuning.deep_border_vote + tuning.border_vote, 0),
                Patch.THIRD: where(is_border, high, own + (high - own) * minimum(tuning.border_dilation, 1)),
                Patch.CONDUCTANCE: where(is_border | is_taper, 0, 1, np.float32),
            }
            patches.store(x, y, found)
        patches.repeat_ends(
            y, Patch.BORDER_WEIGHT, Patch.WEIGHTED_FOOT, Patch.WEIGHTED_STEP, Patch.BORDER_VOTE
        )


@fused_routine
def vote_on_sides(
    turns: Row, planes: Grid, border_planes: Grid, size: Size, search: ObjectSearch, tuning: ObjectTuning
) -> None:
    """Lets the high side of a border vote for a large object, and all signs of background vote against.

    `border_planes` holds the wide blurs of `BORDER_WEIGHT`, `WEIGHTED_FOOT` and `WEIGHTED_STEP`.
    """
    patches, borders = Stack(planes, *size), Stack(border_planes, *size)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            own, peak, span, conductance = patches.load(
                x, y, Patch.OPENED, Patch.PEAK, Patch.RANGE, Patch.CONDUCTANCE
            )
            weight, foot, step = borders.load(x, y, 0, 1, 2)
            columns = lane_numbers(LANES, np.int32) + x
            at_side = where(columns.equals(0) | columns.equals(patches.width - 1), 1, 0, np.float32)
            at_edge = where(y.equals(0) | y.equals(patches.height - 1), 1, at_side)
            # A region that holds a much stronger mark is that mark's background: a shadow, or a road.
            light = grey_of(own, search)
            min_height = light * SHADOW_DEPTH[0] + search.noise * _MARK_PER_NOISE
            holds_mark = (peak - own > min_height) & (span > light * _MARK_RANGE)
            against = at_edge + where(holds_mark, tuning.background_vote, 0).astype(np.float32)
            border = extreme_around(patches[Patch.BORDER_VOTE], x, y, maximum)
            votes = where(own * weight > foot + step * _HIGH_SIDE, border - against, -tuning.background_vote)
            patches.store(x, y, {Patch.VOTES: votes * conductance, Patch.VOTERS: border})


@fused_routine
def set_background(turns: Row, planes: Grid, border_planes: Grid, size: Size, tuning: ObjectTuning) -> None:
    """Sets the background, given the local mean of `OPENED` in `FIRST` and its dilation in `THIRD`.

    It leaves each patch's roughness, range and height in `FIRST`, `SECOND` and `THIRD`. These are zero in a
    large object, so that it does not raise the bar for others.
    """
    patches, borders = Stack(planes, *size), Stack(border_planes, *size)
    for y in shared(turns, patches.height):
        for x in patches.columns():
            opened, local_mean, dilated = patches.load(x, y, Patch.OPENED, Patch.FIRST, Patch.THIRD)
            mean, peak, span, near_large = patches.load(
                x, y, Patch.MEAN, Patch.PEAK, Patch.RANGE, Patch.LARGE
            )
            weight, foot, step = borders.load(x, y, 0, 1, 2)
            # The votes were dilated over the border, and must not reach the background beyond it.
            highest = extreme_around(patches[Patch.OPENED], x, y, maximum)
            large = where(highest * weight > foot + step * _HIGH_SIDE, near_large, 0)
            background = where(large > 0, minimum(opened, foot / weight), dilated)
            found = {
                Patch.BACKGROUND: background,
                Patch.LARGE: large,
                Patch.CLUTTER: maximum(mean - dilated, 0),
                Patch.FIRST: where(
                    near_large > 0, 0, minimum(abs(opened - local_mean), tuning.max_roughness)
                ),
                Patch.SECOND: where(large > 0, 0, span),
                Patch.THIRD: where(large > 0, 0, maximum(peak - background, 0)),
            }
            patches.store(x, y, found)
        patches.repeat_ends(y, Patch.BACKGROUND)
