"""From the measured cells to their thresholds, stage by stage. Every thread runs all of it at once."""

import math
from functools import lru_cache

import numpy as np

from edgethresh.kernels.auto.edges import Survey, find_reference, rate_cells, weigh_edges
from edgethresh.kernels.auto.grids import Patch
from edgethresh.kernels.auto.limits import Scene, apply_limits, set_limits
from edgethresh.kernels.auto.pooling import SWEEPS, pool_votes
from edgethresh.kernels.auto.pyramid import falling_weights, spread
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.auto.votes import cast_votes, count_votes
from edgethresh.kernels.runtime.compiler import Table, kernel, lean_helper

STAGES = 13
_RATED, _WEIGHED = int(Patch.POWER), int(Patch.WEIGHT)
_NEARBY, _CLOSE, _AROUND = (0, 0, 0, 0, 1), (0, 0, 1), (0, 1)
_SPECKLESS = 6.5
"""Standard deviations that the noise of no pixel in a frame reaches."""


@lru_cache(maxsize=32)
def spreading(height: int, width: int, reach: float) -> np.ndarray:
    """The levels' weights for the planes of patches from `POWER` to `DETAIL`."""
    rows = [_NEARBY, _NEARBY, _CLOSE, _AROUND, *falling_weights(height, width, reach, 2), _AROUND]
    levels = max(map(len, rows))
    return np.array([[*row, *[-1] * (levels - len(row))] for row in rows], np.float32)


@kernel
def find_thresholds(
    turns: np.ndarray,
    cells: np.ndarray,
    patches: np.ndarray,
    spreads: np.ndarray,
    strips: np.ndarray,
    row_sums: np.ndarray,
    weights: Table,
    width: int,
    survey: Survey,
    tuning: Tuning,
) -> float:
    """Returns the typical gradient of an edge, in grey levels."""
    rows, columns, split = len(row_sums), (width + 1) // 2, _WEIGHED - _RATED
    stage = iter(turns)
    rate_cells(next(stage), cells, patches, width, survey, tuning)
    spread(next(stage), patches[_RATED:], spreads[_RATED:], rows, columns, weights[:split])
    find_reference(next(stage), patches, spreads, rows, columns, survey, tuning)
    weigh_edges(next(stage), cells, patches, width, survey.black, tuning)
    spread(next(stage), patches[_WEIGHED:], spreads[_WEIGHED:], rows, columns, weights[split:])
    cast_votes(next(stage), patches, spreads, columns, tuning, row_sums)
    vote, gradient = _ratio(row_sums, 0), _ratio(row_sums, 2)
    for _ in range(SWEEPS):
        pool_votes(next(stage), next(stage), patches, strips, rows, columns)
    count_votes(
        next(stage), patches, rows, columns, vote * tuning.background_bias + tuning.white_bias, tuning
    )
    set_limits(next(stage), cells, patches, width, _scene(survey, gradient, tuning), tuning)
    apply_limits(next(stage), cells, width, tuning)
    return gradient


@lean_helper
def _ratio(row_sums: np.ndarray, first: int) -> float:
    above = below = 0.0
    for row in range(len(row_sums)):
        above, below = above + row_sums[row, first], below + row_sums[row, first + 1]
    return above / below


@lean_helper
def _scene(survey: Survey, gradient: float, tuning: Tuning) -> Scene:
    noisiness = 0.0 if survey.is_pattern else min(survey.noise / (gradient * tuning.noisy), 1.0)
    smoothing = tuning.smoothing + (1 - tuning.smoothing) * noisiness
    own = 1 - smoothing
    remaining_noise = math.sqrt(
        own * own + own * smoothing * (72 / 256) + smoothing * smoothing * (4900 / 65536)
    )
    least_margin = survey.noise * max(tuning.noise_margin, survey.doubt * _SPECKLESS * remaining_noise)
    return Scene(
        least_margin, smoothing, tuning.pattern_sharpening * max(1 - noisiness * tuning.dulling, 0.0)
    )
