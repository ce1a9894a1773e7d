"""How much of a picture's gradient is only noise."""

from functools import cache
from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.noise import SAMPLE_HEIGHT, SAMPLE_WIDTH, sample_grain

_SAMPLES_A_SIDE = 32
_FEWEST_SAMPLES = 16
_TYPICAL, _HIGH = (0.35, 100.0), (0.9, 156.0)
"""A quantile of the samples, and its value under Gaussian noise of one grey level."""
_ROUNDING = 0.3
_MOST_NOISE = 60.0
"""Grain coarser than this is a pattern of single pixels, for no camera is so noisy."""


class Noise(NamedTuple):
    typical: float
    """The standard deviation, in grey levels."""
    high: float
    """The same in the noisiest parts."""
    is_pattern: bool = False


def measure_noise(grey: np.ndarray) -> Noise:
    rows, row_step = _spacing(grey.shape[0], SAMPLE_HEIGHT)
    columns, column_step = _spacing(grey.shape[1], SAMPLE_WIDTH)
    samples = np.empty((rows, columns), np.int32)
    sample_grain(grey, row_step, column_step, samples)
    if samples.size < _FEWEST_SAMPLES:
        return Noise(_ROUNDING, _ROUNDING)
    ordered = np.sort(samples, axis=None)
    typical, high = (int(ordered[int(share * ordered.size)]) / unit for share, unit in (_TYPICAL, _HIGH))
    if typical > _MOST_NOISE:
        return Noise(_ROUNDING, _ROUNDING, is_pattern=True)
    return Noise(max(typical, _ROUNDING), max(high, typical, _ROUNDING))


def _spacing(side: int, sample: int) -> tuple[int, int]:
    """How many samples fit along a side, and the step between them."""
    count = min(side // sample, _SAMPLES_A_SIDE)
    return count, (side - sample) // max(count - 1, 1)


@cache
def gradient_gain(blur: int) -> float:
    """The mean squared gradient of noise of one level, mixed with `blur`/256 of its binomial mean."""
    taps = np.array([0, 1, 4, 6, 4, 1, 0])
    weights = np.outer(taps, taps) * blur
    weights[3, 3] += 256 * (256 - blur)
    difference = np.roll(weights, 1, axis=1) - np.roll(weights, -1, axis=1)
    return 2 * int((difference**2).sum()) / 256**4
