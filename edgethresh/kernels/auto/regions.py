"""The threshold that the edges suggest, and the vote that gives each flat region its colour."""

import numpy as np

from edgethresh.kernels.auto.grids import LANES, TINY, Patch, Stack, Total, blurred, clamp, ramp
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.runtime.compiler import kernel
from edgethresh.kernels.simd import (
    Float,
    Grid,
    Value,
    Variable,
    constant,
    loop,
    maximum,
    minimum,
    routine,
    where,
)

SWEEPS = 2
PERSISTENCE = 0.999
"""The share of the votes that survives the step from one open patch to the next."""
FAR_VOTER = 1e-4
"""The weight of a patch with no edge beside it."""


@kernel
def cast_votes(patches: np.ndarray, spreads: np.ndarray, height: int, width: int, tuning: Tuning) -> float:
    """Flat patches beside an edge vote for their side of it. Returns the mean vote: 1 is white."""
    return _cast_votes(patches, spreads, height, width, tuning)


@routine
def _cast_votes(
    patch_planes: Grid, spread_planes: Grid, height: Value, width: Value, tuning: Tuning
) -> Float:
    patches, spreads = Stack(patch_planes, height, width), Stack(spread_planes, height, width)
    all_votes, all_voters = Total(patches), Total(patches)
    for y in loop(0, height):
        for x in patches.columns():
            reference, mean, edge, flat_mean = (
                patches[plane][y].load(x, LANES)
                for plane in (Patch.REFERENCE, Patch.MEAN, Patch.EDGE, Patch.FLAT_MEAN)
            )
            weight, weight_level, detail, wide_mean = (
                spreads[plane][y].load(x, LANES)
                for plane in (Patch.WEIGHT, Patch.WEIGHT_LEVEL, Patch.DETAIL, Patch.MEAN)
            )
            level = weight_level / weight
            contrast = reference * (mean + tuning.black_level)

            lopsided = ramp(abs(wide_mean - level) / contrast, tuning.balanced, tuning.lopsided)
            pattern = ramp(detail, tuning.sparse, tuning.dense) * (1 - lopsided)
            pull = pattern * tuning.pattern_toward_mean + tuning.toward_mean
            threshold = level + (blurred(patches[Patch.MEAN].around(y), x) - level) * pull
            patches[Patch.THRESHOLD][y].store(x, threshold - pattern * contrast * tuning.pattern_darkening)
            patches[Patch.PATTERN][y].store(x, pattern)

            flat = 1 - edge
            nearness = blurred(patches[Patch.WEIGHT].around(y), x) + FAR_VOTER
            votes = clamp((flat_mean - flat * level) / (contrast * tuning.sure_vote), -flat, flat) * nearness
            voters = flat * nearness + TINY
            patches[Patch.VOTES][y].store(x, votes)
            patches[Patch.VOTERS][y].store(x, voters)
            patches[Patch.FLAT_MEAN][y].store(x, flat_mean / (flat + TINY))
            all_votes.add(x, votes)
            all_voters.add(x, voters)
        patches[Patch.THRESHOLD].repeat_ends(y)
        patches[Patch.FLAT_MEAN].repeat_ends(y)
    return all_votes.mean / all_voters.mean


@kernel
def pool_votes(patches: np.ndarray, spreads: np.ndarray, height: int, width: int, tuning: Tuning) -> None:
    """Each patch collects the votes that reach it along rows and columns without crossing an edge."""
    _pool_votes(patches, spreads, height, width, tuning)


_TALLIES = (Patch.VOTES, Patch.VOTERS)


@routine
def _pool_votes(patch_planes: Grid, spread_planes: Grid, height: Value, width: Value, tuning: Tuning) -> None:
    patches, across = Stack(patch_planes, height, width), Stack(spread_planes, height, width)
    for _ in loop(0, SWEEPS):
        for y in loop(0, height):
            _pool_row(patches, across, y)
        _pool_columns(across, patches)
    for y in loop(0, height):
        _join_neighbours(patches, y, tuning)


def _join_neighbours(patches: Stack, y: Value, tuning: Tuning) -> None:
    """Votes do not enter a patch that an edge runs through, but its flat part belongs to some region."""
    for plane in _TALLIES:
        patches[plane].repeat_ends(y)
    for x in patches.columns():
        grey, reference, *tallies = (
            patches[plane][y].load(x, LANES) for plane in (Patch.FLAT_MEAN, Patch.REFERENCE, *_TALLIES)
        )
        scale = 1 / (reference * (grey + tuning.black_level) * tuning.alike)
        for row, column in ((y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)):
            other, *theirs = (
                patches[plane][row].load(column, LANES) for plane in (Patch.FLAT_MEAN, *_TALLIES)
            )
            likeness = maximum(1 - abs(other - grey) * scale, 0)
            tallies = [own + added * likeness for own, added in zip(tallies, theirs, strict=True)]
        for plane, tally in zip((Patch.REGION_VOTES, Patch.REGION_VOTERS), tallies, strict=True):
            patches[plane][y].store(x, tally)


def _pool_row(patches: Stack, across: Stack, y: Value) -> None:
    opening = patches[Patch.OPEN][y]
    sources, targets = ([stack[plane][y] for plane in _TALLIES] for stack in (patches, across))
    last = (patches.width - 1) & -LANES
    for step in (1, -1):
        carried = [Variable(constant(0, np.float32, LANES)) for _ in _TALLIES]
        for done in patches.columns():
            x = done if step == 1 else last - done
            inside = patches.inside(x)
            gates = minimum(opening.load(x, LANES), opening.load(x - step, LANES)) * PERSISTENCE
            own = [where(inside, source.load(x, LANES), 0) for source in sources]
            sums, gates = _scan(own, where(inside, gates, 0), step)
            for target, carry, tally, mine in zip(targets, carried, sums, own, strict=True):
                total = tally + carry.value * gates
                carry.value = total.shuffle([LANES - 1 if step == 1 else 0] * LANES)
                target.store(x, total if step == 1 else target.load(x, LANES) + (total - mine))


def _scan(tallies: list[Value], gates: Value, step: int) -> tuple[list[Value], Value]:
    """What reaches each lane from the lanes before it, and the share that would from before the vector."""
    while abs(step) < LANES:
        earlier = [lane - step if 0 <= lane - step < LANES else LANES for lane in range(LANES)]
        tallies = [tally + tally.shuffle(earlier) * gates for tally in tallies]
        gates = gates * gates.shuffle(earlier, 1)
        step *= 2
    return tallies, gates


def _pool_columns(across: Stack, patches: Stack) -> None:
    def gate(x: Value, y: Value, other: Value) -> Value:
        here, there = (patches[Patch.OPEN][row].load(x, LANES) for row in (y, other))
        return minimum(here, there) * where(
            other.equals(clamp(other, 0, patches.height - 1)), PERSISTENCE, 0, np.float32
        )

    for y in loop(0, patches.height):
        for x in patches.columns():
            passing = gate(x, y, y - 1)
            for plane in _TALLIES:
                above = patches[plane][y - 1].load(x, LANES) * passing
                patches[plane][y].store(x, across[plane][y].load(x, LANES) + above)
    for done in loop(1, patches.height):
        y = patches.height - 1 - done
        for x in patches.columns():
            passing = gate(x, y, y + 1)
            for plane in _TALLIES:
                below = across[plane][y + 1].load(x, LANES) * passing
                for stack in (across, patches):
                    stack[plane][y].store(x, stack[plane][y].load(x, LANES) + below)
