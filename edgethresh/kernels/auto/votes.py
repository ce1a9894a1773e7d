"""Computes the threshold that the edges suggest, and the vote that gives each flat region its colour."""

from edgethresh.kernels.auto.grids import TINY, Patch, Stack, Total, blurred, clamp, doubled, ramp
from edgethresh.kernels.auto.pyramid import level_of
from edgethresh.kernels.auto.tuning import EdgeTuning
from edgethresh.kernels.simd import Grid, Row, Value, fused_routine, maximum, reciprocal, shared, where

VOTE_SUM, VOTE_WEIGHTS, CONTRAST_SUM, CONTRAST_WEIGHTS, SUMS = range(5)
"""These are the columns of `row_sums`, from which the frame's mean vote and mean contrast are taken."""
_MIN_VOTE_WEIGHT = 1e-4
"""A patch with no edge beside it votes with this weight."""
_ABSTENTIONS = 0.008
"""This weight is added to each region's voters, so that a region with hardly any is undecided."""
_MIN_FLAT_SHARE = 1e-3


@fused_routine
def cast_votes(
    turns: Row, patch_planes: Grid, blur_planes: Grid, width: Value, tuning: EdgeTuning, row_sums: Grid
) -> None:
    """Computes each patch's threshold, and lets flat patches vote for their side of the edges: 1 is white."""
    patches = Stack(patch_planes, row_sums.shape[0], width)
    blurs = Stack(blur_planes, patches.height, width)
    nearby = [level_of(blur_planes[int(each)], patches.height, width, 1) for each in (Patch.EDGE, Patch.MEAN)]
    for y in shared(turns, patches.height):
        totals = [Total(width) for _ in range(SUMS)]
        # There are two loops, because one would need more registers than there are.
        for x in patches.columns():
            weight, weighted_level = blurs.load(x, y, Patch.LEVEL_WEIGHT, Patch.WEIGHTED_LEVEL)
            density, nearby_mean = (doubled(sheet, y)(x) for sheet in nearby)
            contrast, own_weight = patches.load(x, y, Patch.CONTRAST, Patch.LEVEL_WEIGHT)
            level = weighted_level / weight
            balance = maximum(1 - abs(nearby_mean - level) * reciprocal(contrast * tuning.max_imbalance), 0)
            pattern = ramp(density, tuning.sparse_edges, 1) * balance
            threshold = level + (blurred(patches[Patch.MEAN].around(y), x) - level) * tuning.toward_mean
            patches.store(x, y, {Patch.THRESHOLD: threshold, Patch.PATTERN: pattern, Patch.LEVEL: level})
            totals[CONTRAST_SUM].add(x, contrast * own_weight)
            totals[CONTRAST_WEIGHTS].add(x, own_weight)
        for x in patches.columns():
            contrast, edge, flat_sum, level = patches.load(
                x, y, Patch.CONTRAST, Patch.EDGE, Patch.FLAT_MEAN, Patch.LEVEL
            )
            flat = 1 - edge
            excess = flat_sum - flat * level
            # The dark side of what may be a shadow's edge weighs little, so that a mark in it outvotes it.
            white_weight, black_weight = (
                blurred(patches[each].around(y), x) for each in (Patch.LEVEL_WEIGHT, Patch.BLACK_VOTE_WEIGHT)
            )
            weight = where(excess > 0, white_weight, black_weight) + _MIN_VOTE_WEIGHT
            vote = clamp(excess * reciprocal(contrast * tuning.full_vote_distance), -flat, flat)
            votes, voters = vote * weight, flat * weight + TINY
            grey = level + excess * reciprocal(flat + _MIN_FLAT_SHARE)
            patches.store(x, y, {Patch.VOTES: votes, Patch.VOTERS: voters, Patch.FLAT_MEAN: grey})
            totals[VOTE_SUM].add(x, vote * white_weight)
            totals[VOTE_WEIGHTS].add(x, flat * white_weight + TINY)
        patches.repeat_ends(y, Patch.THRESHOLD, Patch.FLAT_MEAN)
        for index, total in enumerate(totals):
            row_sums[y][index] = total.sum


@fused_routine
def count_votes(
    turns: Row, planes: Grid, height: Value, width: Value, bias: Value, tuning: EdgeTuning
) -> None:
    """Turns the pooled votes into each patch's result.

    Votes do not enter a patch that an edge runs through, so it takes those of neighbours with a like grey.
    """
    patches = Stack(planes, height, width)
    for y in shared(turns, height):
        patches.repeat_ends(y, Patch.VOTES, Patch.VOTERS)
        for x in patches.columns():
            contrast, grey, votes, voters = patches.load(
                x, y, Patch.CONTRAST, Patch.FLAT_MEAN, Patch.VOTES, Patch.VOTERS
            )
            scale = reciprocal(contrast * tuning.merge_distance)
            for at in ((x, y - 1), (x, y + 1), (x - 1, y), (x + 1, y)):
                other, their_votes, their_voters = patches.load(
                    *at, Patch.FLAT_MEAN, Patch.VOTES, Patch.VOTERS
                )
                likeness = maximum(1 - abs(other - grey) * scale, 0)
                votes, voters = votes + their_votes * likeness, voters + their_voters * likeness
            vote = (votes + voters * bias) * reciprocal(voters + _ABSTENTIONS)
            patches.store(x, y, {Patch.VOTE: vote * (1 / tuning.majority)})
