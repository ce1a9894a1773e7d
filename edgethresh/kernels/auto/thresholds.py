"""Runs the stages from the measured cells to their thresholds. All threads run it at once, and share each."""

import math
from functools import lru_cache

import numpy as np

from edgethresh.kernels.auto.edges import FrameStatistics, classify_cells, find_reference, measure_strengths
from edgethresh.kernels.auto.grids import Patch
from edgethresh.kernels.auto.limits import NoiseResponse, apply_limits, set_limits
from edgethresh.kernels.auto.pooling import SWEEPS, pool_votes
from edgethresh.kernels.auto.pyramid import blur_widely, falling_weights
from edgethresh.kernels.auto.tuning import EdgeTuning
from edgethresh.kernels.auto.votes import CONTRAST_SUM, VOTE_SUM, cast_votes, count_votes
from edgethresh.kernels.runtime.compiler import Table, kernel, lean_helper

STAGES = 13
_FIRST_GROUP, _SECOND_GROUP = int(Patch.STRENGTH_WEIGHT), int(Patch.LEVEL_WEIGHT)
"""Two groups of adjacent planes are blurred, one before the edges are known and one after."""
_NOISE_PEAK = 6.5
"""The noise of no pixel in a frame reaches this many standard deviations."""


@lru_cache(maxsize=32)
def blur_weights(height: int, width: int, decay: float) -> np.ndarray:
    """Returns the weights of the pyramid's levels, for each plane from `STRENGTH_WEIGHT` to `EDGE`."""
    level_1, level_2, level_4 = (0, 1), (0, 0, 1), (0, 0, 0, 0, 1)
    rows = [level_4, level_4, level_2, level_1, *falling_weights(height, width, decay, 2), level_1]
    levels = max(map(len, rows))
    return np.array([[*row, *[-1] * (levels - len(row))] for row in rows], np.float32)


@kernel
def find_thresholds(
    turns: np.ndarray,
    cells: np.ndarray,
    patches: np.ndarray,
    blurs: np.ndarray,
    strips: np.ndarray,
    row_sums: np.ndarray,
    weights: Table,
    width: int,
    frame: FrameStatistics,
    tuning: EdgeTuning,
) -> float:
    """Fills the cells' thresholds and smoothing. Returns the gradient of a typical edge, in grey levels."""
    rows, columns, split = len(row_sums), (width + 1) // 2, _SECOND_GROUP - _FIRST_GROUP
    stage = iter(turns)
    measure_strengths(next(stage), cells, patches, width, frame, tuning)
    blur_widely(next(stage), patches[_FIRST_GROUP:], blurs[_FIRST_GROUP:], rows, columns, weights[:split])
    find_reference(next(stage), patches, blurs, rows, columns, frame, tuning)
    classify_cells(next(stage), cells, patches, width, frame.offset, tuning)
    blur_widely(next(stage), patches[_SECOND_GROUP:], blurs[_SECOND_GROUP:], rows, columns, weights[split:])
    cast_votes(next(stage), patches, blurs, columns, tuning, row_sums)
    vote, gradient = _weighted_mean(row_sums, VOTE_SUM), _weighted_mean(row_sums, CONTRAST_SUM)
    for _ in range(SWEEPS):
        pool_votes(next(stage), next(stage), patches, strips, rows, columns)
    bias = vote * tuning.frame_vote_weight + tuning.white_bias
    count_votes(next(stage), patches, rows, columns, bias, tuning)
    set_limits(next(stage), cells, patches, width, _respond_to_noise(frame, gradient, tuning), tuning)
    apply_limits(next(stage), cells, width, tuning)
    return gradient


@lean_helper
def _weighted_mean(row_sums: np.ndarray, column: int) -> float:
    """Divides the total of a column by that of the next, which holds its weights."""
    total = weights = 0.0
    for row in range(len(row_sums)):
        total, weights = total + row_sums[row, column], weights + row_sums[row, column + 1]
    return total / weights


@lean_helper
def _respond_to_noise(frame: FrameStatistics, gradient: float, tuning: EdgeTuning) -> NoiseResponse:
    noisiness = 0.0 if frame.is_pattern else min(frame.noise / (gradient * tuning.full_smoothing_noise), 1.0)
    smoothing = tuning.min_smoothing + (1 - tuning.min_smoothing) * noisiness
    own = 1 - smoothing
    # This is the norm of the smoothing filter. The binomial's centre is 36/256, and its own norm is 70/256.
    noise_gain = math.sqrt(own * own + 2 * own * smoothing * (36 / 256) + (smoothing * (70 / 256)) ** 2)
    min_margin = frame.edge_scarcity * _NOISE_PEAK * noise_gain * frame.noise
    return NoiseResponse(min_margin, smoothing, tuning.sharpening * (1 - noisiness))
