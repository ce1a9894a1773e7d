"""How much of a picture's gradient is only noise."""

from functools import cache
from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.binomial import BLUR_STEPS
from edgethresh.kernels.auto.noise import SAMPLE_HEIGHT, SAMPLE_WIDTH, sample_grain
from edgethresh.methods.sampling import at_share, sample_of

_SAMPLES_A_SIDE = 32
_FEWEST_SAMPLES = 16
_TYPICAL, _HIGH = (0.35, 100.0), (0.9, 156.0)
"""A quantile of the samples, and its value under Gaussian noise of one grey level."""
ROUNDING = 0.3
_MOST_NOISE = 60.0
"""Grain coarser than this is a pattern of single pixels, for no camera is so noisy."""
_HEAVY_NOISE = 12.0
_EQUAL_NEIGHBOURS = 0.4

_PEAK, _SMEARED_PEAK = 9.0, 13.0
"""Among a frame's cells, noise alone reaches about this multiple of its usual energy."""
_WIDE_PEAK = 2.0
_SHADING_PEAK = 8.0
"""Shading is gradual, so its steepest is not far above what a tenth of the cells have."""
_SMEARING = 24.0
_LEAST_SMEARED, _MOST_SMEARED = 6.0, 48.0
"""Energy that nearly every cell has counts as noise up to a limit, past which it is a pattern."""
_MOST_BLOCKS, _WIDE_BLOCKS = 30.0, 20.0
"""The energy of the blocks that JPEG leaves here and there on a blank wall, at each scale."""
_IN_BYTES = 0.6
"""The energy that rounding adds to the smoothed picture."""
_FAINTEST = 7.0
"""The energy of a step of about six grey levels."""
_USUAL_OF_PEAK, _MOST_SPECKS = 0.25, 7.0


class Noise(NamedTuple):
    typical: float
    """The standard deviation, in grey levels."""
    high: float
    """The same in the noisiest parts."""
    is_pattern: bool = False


class Energies(NamedTuple):
    """What noise gives a cell."""

    hiss: float
    """From the finest noise alone."""
    usual: float
    peak: float
    grain: float
    """The usual, or what it would be if the ground were not clipped."""


def measure_noise(grey: np.ndarray) -> Noise:
    rows, row_step = _spacing(grey.shape[0], SAMPLE_HEIGHT)
    columns, column_step = _spacing(grey.shape[1], SAMPLE_WIDTH)
    samples = np.empty((rows, columns), np.int32)
    sample_grain(grey, row_step, column_step, samples)
    if samples.size < _FEWEST_SAMPLES:
        return Noise(ROUNDING, ROUNDING)
    ordered = samples.ravel()
    ordered.sort()
    typical, high = (at_share(ordered, share) / unit for share, unit in (_TYPICAL, _HIGH))
    if typical > _MOST_NOISE or (typical > _HEAVY_NOISE and _has_runs(grey)):
        return Noise(ROUNDING, ROUNDING, is_pattern=True)
    return Noise(max(typical, ROUNDING), max(high, typical, ROUNDING))


def _has_runs(grey: np.ndarray) -> bool:
    """Neighbours are often equal in a fine drawing, and never under heavy noise."""
    return bool(np.mean(sample_of(grey[:, 1:]) == sample_of(grey[:, :-1])) > _EQUAL_NEIGHBOURS)


def noise_energies(noise: Noise, blur: int, energies: np.ndarray) -> Energies:
    """`energies` is a sorted sample of the cells'."""
    low, high = (max(at_share(energies, share) - _IN_BYTES, 0) for share in (0.25, 0.9))
    fine, noisiest = (deviation**2 * _gradient_gain(blur) for deviation in (noise.typical, noise.high))
    # Demosaicing and compression smear noise into grain that only the cells' own energy shows.
    smeared = min(1.5 * low, min(max(_SMEARING * fine, _LEAST_SMEARED), _MOST_SMEARED))
    peak = max(_PEAK * noisiest, _SMEARED_PEAK * smeared, min(_PEAK * high, _MOST_BLOCKS), _FAINTEST)
    usual, peak = max(fine, smeared) + _IN_BYTES, peak + _IN_BYTES
    # Ground that is clipped to black or white is usually flat, and shows its noise only in specks.
    specks = min(peak * _USUAL_OF_PEAK, _MOST_SPECKS) if noise.high > noise.typical == ROUNDING else 0
    return Energies(fine + _IN_BYTES, usual, peak, max(usual, specks))


def wide_peak(usual: float, energies: np.ndarray) -> float:
    """The most that noise and shading give a cell at the wider scale, given a sorted sample."""
    shading = at_share(energies, 0.9)
    return max(_WIDE_PEAK * usual, _SHADING_PEAK * shading, _WIDE_BLOCKS)


def _spacing(side: int, sample: int) -> tuple[int, int]:
    """How many samples fit along a side, and the step between them."""
    count = min(side // sample, _SAMPLES_A_SIDE)
    return count, (side - sample) // max(count - 1, 1)


@cache
def _gradient_gain(blur: int) -> float:
    """The mean squared gradient of noise of one level, mixed with `blur` steps of its binomial mean."""
    taps = np.array([0, 1, 4, 6, 4, 1, 0])
    weights = np.outer(taps, taps) * blur
    weights[3, 3] += 256 * (BLUR_STEPS - blur)
    difference = np.roll(weights, 1, axis=1) - np.roll(weights, -1, axis=1)
    return 2 * int((difference**2).sum()) / (256 * BLUR_STEPS) ** 2
