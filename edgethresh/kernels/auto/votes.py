"""The threshold that the edges suggest, and the vote that gives each flat region its colour."""

from edgethresh.kernels.auto.grids import TINY, Patch, Stack, Total, blurred, clamp, doubled, ramp
from edgethresh.kernels.auto.pyramid import level_of
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.simd import Grid, Row, Value, fused_routine, maximum, reciprocal, shared, where

FAR_VOTER = 1e-4
"""The weight of a patch with no edge beside it."""
FEW_VOTERS = 0.008
SUMS = 4
"""For each row: its votes, its voters, its edges' contrasts and their weights."""
_FLAT = 1e-3


@fused_routine
def cast_votes(
    turns: Row, patch_planes: Grid, spreads: Grid, width: Value, tuning: Tuning, row_sums: Grid
) -> None:
    """Flat patches beside an edge vote for their side of it: 1 is white."""
    patches = Stack(patch_planes, row_sums.shape[0], width)
    carried = Stack(spreads, patches.height, width)
    wide = [level_of(spreads[int(plane)], patches.height, width, 1) for plane in (Patch.DETAIL, Patch.MEAN)]
    for y in shared(turns, patches.height):
        totals = [Total(width) for _ in range(SUMS)]
        # Two loops, because one would need more registers than there are.
        for x in patches.columns():
            weight, weight_level = carried.load(x, y, Patch.WEIGHT, Patch.WEIGHT_LEVEL)
            detail, wide_mean = (doubled(sheet, y)(x) for sheet in wide)
            contrast, own_weight = patches.load(x, y, Patch.CONTRAST, Patch.WEIGHT)
            level = weight_level / weight
            lopsided = ramp(abs(wide_mean - level) * reciprocal(contrast), tuning.balanced, tuning.lopsided)
            pattern = ramp(detail, tuning.sparse, tuning.dense) * (1 - lopsided)
            pull = pattern * tuning.pattern_toward_mean + tuning.toward_mean
            threshold = level + (blurred(patches[Patch.MEAN].around(y), x) - level) * pull
            threshold += (wide_mean - level) * tuning.toward_wide_mean
            threshold -= pattern * contrast * tuning.pattern_darkening
            patches.store(x, y, {Patch.THRESHOLD: threshold, Patch.PATTERN: pattern, Patch.LEVEL: level})
            totals[2].add(x, contrast * own_weight)
            totals[3].add(x, own_weight)
        for x in patches.columns():
            contrast, edge, flat_mean, level = patches.load(
                x, y, Patch.CONTRAST, Patch.EDGE, Patch.FLAT_MEAN, Patch.LEVEL
            )
            flat = 1 - edge
            lead = flat_mean - flat * level
            # The dark side of what may be a shadow's edge says little, so that a mark in it outvotes it.
            plain, hushed = (blurred(patches[each].around(y), x) for each in (Patch.WEIGHT, Patch.VOICE))
            nearness = where(lead > 0, plain, hushed) + FAR_VOTER
            vote = clamp(lead * reciprocal(contrast * tuning.sure_vote), -flat, flat)
            votes, voters = vote * nearness, flat * nearness + TINY
            grey = level + lead * reciprocal(flat + _FLAT)
            patches.store(x, y, {Patch.VOTES: votes, Patch.VOTERS: voters, Patch.FLAT_MEAN: grey})
            totals[0].add(x, vote * plain)
            totals[1].add(x, flat * plain + TINY)
        patches.repeat_ends(y, Patch.THRESHOLD, Patch.FLAT_MEAN)
        for index, total in enumerate(totals):
            row_sums[y][index] = total.sum


@fused_routine
def count_votes(turns: Row, planes: Grid, height: Value, width: Value, bias: Value, tuning: Tuning) -> None:
    """Votes do not enter a patch that an edge runs through, but its flat part belongs to some region."""
    patches = Stack(planes, height, width)
    for y in shared(turns, height):
        patches.repeat_ends(y, Patch.VOTES, Patch.VOTERS)
        for x in patches.columns():
            contrast, grey, votes, voters = patches.load(
                x, y, Patch.CONTRAST, Patch.FLAT_MEAN, Patch.VOTES, Patch.VOTERS
            )
            scale = reciprocal(contrast * tuning.alike)
            for at in ((x, y - 1), (x, y + 1), (x - 1, y), (x + 1, y)):
                other, their_votes, their_voters = patches.load(
                    *at, Patch.FLAT_MEAN, Patch.VOTES, Patch.VOTERS
                )
                likeness = maximum(1 - abs(other - grey) * scale, 0)
                votes, voters = votes + their_votes * likeness, voters + their_voters * likeness
            vote = (votes + voters * bias) * reciprocal(voters + FEW_VOTERS)
            patches.store(x, y, {Patch.VOTE: vote * (1 / tuning.majority)})
