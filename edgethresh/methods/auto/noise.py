"""Estimates a picture's noise, and how much gradient energy that noise gives a cell."""

from functools import cache
from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.binomial import BLUR_STEPS
from edgethresh.kernels.auto.noise import SAMPLE_HEIGHT, SAMPLE_WIDTH, sample_noise
from edgethresh.methods.sampling import at_share, sample_of

_SAMPLES_A_SIDE = 32
_MIN_SAMPLES = 16
_TYPICAL, _HIGH = (0.35, 100.0), (0.9, 156.0)
"""Each is a quantile of the samples, and its value under Gaussian noise of one grey level."""
_QUANTISATION_NOISE = 0.3
"""Rounding to whole grey levels adds this deviation, which is about sqrt(1 / 12)."""
_MAX_NOISE = 60.0
"""A deviation of more grey levels than this is a pattern of single pixels, for no camera is so noisy."""
_HEAVY_NOISE, _EQUAL_NEIGHBOURS = 12.0, 0.4
"""A deviation above the first is a pattern too, if over the second share of neighbours is equal."""
_PATTERN_RATIO = 3.0
"""A sensor's noise is nowhere this many times as strong as it typically is."""

# All energies are mean squared gradients, in squared grey levels.
_QUANTISATION_ENERGY = 0.6
"""Rounding the smoothed picture to bytes adds this energy."""
_PEAK_RATIO, _CORRELATED_PEAK_RATIO = 9.0, 13.0
"""Among a frame's cells, white and correlated noise reach about these multiples of their usual energy."""
_CORRELATED_PER_QUARTILE = 1.5
"""The usual energy of correlated noise is this multiple of the lower quartile of the cells' energies."""
_CORRELATED_PER_WHITE, _CORRELATED_LIMITS = 24.0, (6.0, 48.0)
"""That is capped at this multiple of white noise's energy, kept within these limits. More is a pattern."""
_JPEG_ENERGY, _COARSE_JPEG_ENERGY = 30.0, 20.0
"""The blocks that JPEG leaves on a blank wall reach these energies, in the pixels and in the cells' means."""
_MIN_EDGE_ENERGY = 7.0
"""A step of about six grey levels has this energy, and nothing fainter is an edge."""
_CLIPPED_PER_PEAK, _MAX_CLIPPED_ENERGY = 0.25, 7.0
"""On a clipped background, the usual energy is taken as this share of the peak, up to this energy."""
_COARSE_PEAK_RATIO = 2.0
"""In the cells' means, noise reaches this multiple of its usual energy in the pixels."""
_SHADING_PEAK_RATIO = 8.0
"""Shading is gradual, so its energy stays under this multiple of what a tenth of the cells exceed."""


class Noise(NamedTuple):
    """Describes a picture's noise by its standard deviation, in grey levels."""

    typical: float
    high: float
    """The deviation in the noisiest parts."""
    is_pattern: bool = False
    """Whether the finest detail is a drawn pattern, which is not to be smoothed away."""


class NoiseEnergies(NamedTuple):
    """Holds the gradient energies that noise alone gives a cell."""

    sensor: float
    """The mean energy of white noise."""
    usual: float
    """The mean energy, including noise that demosaicing or compression has correlated."""
    peak: float
    """The most that any cell of the frame gets."""
    unclipped: float
    """What the usual energy would be if the background were not clipped to black or white."""


def measure_noise(grey: np.ndarray) -> Noise:
    """Estimates the noise by Immerkaer's method, from quantiles of about a thousand samples."""
    rows, row_step = _spacing(grey.shape[0], SAMPLE_HEIGHT)
    columns, column_step = _spacing(grey.shape[1], SAMPLE_WIDTH)
    samples = np.empty((rows, columns), np.int32)
    sample_noise(grey, row_step, column_step, samples)
    if samples.size < _MIN_SAMPLES:
        return Noise(_QUANTISATION_NOISE, _QUANTISATION_NOISE)
    ordered = samples.ravel()
    ordered.sort()
    typical, high = (at_share(ordered, share) / unit for share, unit in (_TYPICAL, _HIGH))
    # A fine pattern that covers only part of the frame, such as a code with a margin, raises only `high`.
    has_pattern = high > _HEAVY_NOISE and _has_two_levels(grey)
    if typical > _MAX_NOISE or ((has_pattern or typical > _HEAVY_NOISE) and _has_runs(grey)):
        return Noise(_QUANTISATION_NOISE, _QUANTISATION_NOISE, is_pattern=True)
    typical = max(typical, _QUANTISATION_NOISE)
    if has_pattern and high > _PATTERN_RATIO * typical:
        return Noise(typical, typical, is_pattern=True)
    return Noise(typical, max(high, typical))


def _has_runs(grey: np.ndarray) -> bool:
    """Returns whether neighbours are often equal, as in a fine drawing and never under heavy noise."""
    return bool(np.mean(sample_of(grey[:, 1:]) == sample_of(grey[:, :-1])) > _EQUAL_NEIGHBOURS)


def _has_two_levels(grey: np.ndarray) -> bool:
    """Returns whether more steps between neighbours are full than partial, which is never so for noise."""
    steps = np.abs(sample_of(grey[:, 1:]).astype(np.int16) - sample_of(grey[:, :-1]))
    largest = steps.max()
    return 2 * np.count_nonzero(steps > 0.6 * largest) > np.count_nonzero(steps > 0.2 * largest)


def noise_energies(noise: Noise, blur: int, energies: np.ndarray) -> NoiseEnergies:
    """Returns the energies of the noise, given a sorted sample of the cells' energies."""
    low, high = (max(at_share(energies, share) - _QUANTISATION_ENERGY, 0) for share in (0.25, 0.9))
    white, noisiest = (deviation**2 * _gradient_gain(blur) for deviation in (noise.typical, noise.high))
    # Demosaicing and compression correlate the noise, so that only the cells' own energy shows it.
    lowest, highest = _CORRELATED_LIMITS
    correlated = min(_CORRELATED_PER_QUARTILE * low, max(_CORRELATED_PER_WHITE * white, lowest), highest)
    usual = max(white, correlated) + _QUANTISATION_ENERGY
    peak = _QUANTISATION_ENERGY + max(
        _PEAK_RATIO * noisiest,
        _CORRELATED_PEAK_RATIO * correlated,
        min(_PEAK_RATIO * high, _JPEG_ENERGY),
        _MIN_EDGE_ENERGY,
    )
    # A background that is clipped to black or white is mostly flat, and shows its noise only in specks.
    is_clipped = noise.high > noise.typical == _QUANTISATION_NOISE
    specks = min(peak * _CLIPPED_PER_PEAK, _MAX_CLIPPED_ENERGY) if is_clipped else 0
    return NoiseEnergies(white + _QUANTISATION_ENERGY, usual, peak, max(usual, specks))


def coarse_noise_peak(usual: float, energies: np.ndarray) -> float:
    """Returns the most coarse energy that noise and shading give a cell, given a sorted sample of it."""
    shading = at_share(energies, 0.9)
    return max(_COARSE_PEAK_RATIO * usual, _SHADING_PEAK_RATIO * shading, _COARSE_JPEG_ENERGY)


def _spacing(side: int, sample: int) -> tuple[int, int]:
    """Returns how many samples fit along a side, and the step between them."""
    count = min(side // sample, _SAMPLES_A_SIDE)
    return count, (side - sample) // max(count - 1, 1)


@cache
def _gradient_gain(blur: int) -> float:
    """Returns the energy of white noise of one grey level, mixed with `blur` steps of its binomial mean."""
    taps = np.array([0, 1, 4, 6, 4, 1, 0])
    weights = np.outer(taps, taps) * blur
    weights[3, 3] += 256 * (BLUR_STEPS - blur)
    difference = np.roll(weights, 1, axis=1) - np.roll(weights, -1, axis=1)
    return 2 * int((difference**2).sum()) / (256 * BLUR_STEPS) ** 2
