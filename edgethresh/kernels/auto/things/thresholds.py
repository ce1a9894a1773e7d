"""From the measured cells to their thresholds, stage by stage. Every thread runs all of it at once."""

import numpy as np

from edgethresh.kernels.auto.pooling import SWEEPS, pool_votes
from edgethresh.kernels.auto.pyramid import spread
from edgethresh.kernels.auto.things import evidence, ground
from edgethresh.kernels.auto.things.planes import Land, Look
from edgethresh.kernels.auto.things.tuning import ThingTuning
from edgethresh.kernels.auto.things.windows import GREATEST, LEAST, MEAN, over_windows
from edgethresh.kernels.runtime.compiler import Table, kernel

STAGES = 27
_RIM = int(Land.RIM)


@kernel
def cut_things(
    turns: np.ndarray,
    cells: np.ndarray,
    land: np.ndarray,
    feet: np.ndarray,
    strips: np.ndarray,
    best: np.ndarray,
    weights: Table,
    width: int,
    look: Look,
    tuning: ThingTuning,
) -> float:
    """Returns the range of a strong edge. `best` receives each row's best evidence."""
    stage, radius = iter(turns), look.radius
    rows, columns = size = (len(best) + 1) // 2, (width + 1) // 2
    wider = rows + 2 * radius, columns + 2 * radius
    ground.gather_patches(next(stage), cells, land, width, look)
    ground.add_margin(next(stage), land, size, radius)
    over_windows(next(stage), land, wider, Land.FIRST, LEAST, radius, Land.SECOND)
    over_windows(next(stage), land, wider, Land.SECOND, GREATEST, radius, Land.FIRST)
    ground.remove_margin(next(stage), land, size, radius)

    over_windows(next(stage), land, size, Land.OPENED, LEAST, 3, Land.FIRST)
    over_windows(next(stage), land, size, Land.OPENED, GREATEST, 3, Land.SECOND)
    ground.find_rims(next(stage), land, size, look, tuning)
    spread(next(stage), land[_RIM:], feet, rows, columns, weights)
    ground.vote_on_sides(next(stage), land, feet, size, look, tuning)
    for _ in range(SWEEPS):
        pool_votes(next(stage), next(stage), land, strips, rows, columns)
    over_windows(next(stage), land, size, Land.VOTES, GREATEST, 3, Land.BROAD)
    over_windows(next(stage), land, size, Land.OPENED, MEAN, radius, Land.FIRST)
    ground.lay_ground(next(stage), land, feet, size, tuning)

    strong = evidence.strong_range(land, size)
    over_windows(next(stage), land, size, Land.FIRST, MEAN, radius, Land.ROUGHNESS)
    over_windows(next(stage), land, size, Land.SECOND, GREATEST, radius, Land.WIDE_RANGE)
    over_windows(next(stage), land, size, Land.THIRD, GREATEST, (radius + 1) // 2, Land.WIDE_RISE)
    for usual in (Land.GRAIN, Land.RELIEF):
        over_windows(next(stage), land, size, usual, LEAST, radius // 2, Land.FIRST)
        over_windows(next(stage), land, size, Land.FIRST, MEAN, radius, usual)
    evidence.set_standards(next(stage), land, size, strong, look, tuning)
    evidence.weigh_evidence(next(stage), cells, land, width, tuning)
    evidence.cut(next(stage), cells, land, width, look, tuning, best)
    return strong
