"""These solvers model the histogram as a mixture of two Gaussians."""

import math

import numpy as np

from edgethresh.kernels.histogram.solvers.sums import LEVELS, MAX_STEPS, NO_ANSWER, best_level
from edgethresh.kernels.runtime.compiler import Table, helper, kernel

_DARK, _BRIGHT = 0, 1
_FLOOR = 1e-30


@helper
def _class_moments(counts: Table) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the pixel count, the mean and the summed squared deviation, indexed by class and cut.

    Welford's update keeps the deviation of a single level at exactly 0.
    """
    numbers, means, scatters = np.empty((2, LEVELS)), np.empty((2, LEVELS)), np.empty((2, LEVELS))
    for side in range(2):
        number = mean = scatter = 0.0
        for index in range(LEVELS - 1):
            level = index if side == _DARK else LEVELS - 1 - index
            if counts[level]:
                share = counts[level] / (number + counts[level])
                scatter += (level - mean) ** 2 * number * share
                mean += (level - mean) * share
                number += counts[level]
            cut = level - side
            numbers[side, cut], means[side, cut], scatters[side, cut] = number, mean, scatter
    return numbers, means, scatters


@kernel
def min_error_exhaustive(counts: Table) -> float:
    numbers, _, scatters = _class_moments(counts)
    pixels = numbers[_DARK, 0] + numbers[_BRIGHT, 0]
    scores = np.zeros(LEVELS)
    for cut in range(LEVELS - 1):
        for side in range(2):
            share, scatter = numbers[side, cut] / pixels, scatters[side, cut]
            scores[cut] -= share * math.log(scatter / numbers[side, cut] / share**2) if scatter else np.inf
    return best_level(scores, 0, LEVELS - 1)


@helper
def _crossing(numbers: np.ndarray, means: np.ndarray, scatters: np.ndarray, cut: int) -> float:
    """Returns the level at which the two weighted Gaussians are equally likely, or NaN if there is none."""
    dark_mean, bright_mean = means[_DARK, cut], means[_BRIGHT, cut]
    dark = numbers[_DARK, cut] / scatters[_DARK, cut]  # one over the variance
    bright = numbers[_BRIGHT, cut] / scatters[_BRIGHT, cut]
    alpha = dark - bright
    beta = dark_mean * dark - bright_mean * bright
    gamma = dark_mean**2 * dark - bright_mean**2 * bright
    gamma += math.log(bright / dark * (numbers[_BRIGHT, cut] / numbers[_DARK, cut]) ** 2)
    return gamma / (beta - math.sqrt(beta * beta - alpha * gamma))


@kernel
def min_error_iterative(counts: Table) -> tuple[float, int]:
    numbers, means, scatters = _class_moments(counts)
    pixels = total = 0.0
    for level in range(LEVELS):
        pixels += counts[level]
        total += float(counts[level]) * level
    cut, steps = min(int(total / pixels), LEVELS - 2), 0
    while steps < MAX_STEPS and scatters[_DARK, cut] > 0 and scatters[_BRIGHT, cut] > 0:
        crossing = _crossing(numbers, means, scatters, cut)
        steps += 1
        if not 0 <= crossing < LEVELS - 1 or int(crossing) == cut:
            break
        if numbers[_DARK, int(crossing)] == 0 or numbers[_BRIGHT, int(crossing)] == 0:
            break
        cut = int(crossing)
    return (float(cut) if steps else NO_ANSWER), steps


@kernel
def ght(counts: Table, nu: float, tau: float, kappa: float, omega: float, rescaled_total: float) -> float:
    """Computes Barron's generalised histogram threshold.

    The counts are first scaled to add up to `rescaled_total`, unless that is 0.
    """
    numbers, _, scatters = _class_moments(counts)
    pixels = numbers[_DARK, 0] + numbers[_BRIGHT, 0]
    scale = rescaled_total / pixels if rescaled_total else 1.0
    scores = np.zeros(LEVELS)
    for side in range(2):
        prior_number = kappa * (omega if side == _DARK else 1 - omega)
        for cut in range(LEVELS - 1):
            number, scatter = max(scale * numbers[side, cut], _FLOOR), scale * scatters[side, cut]
            prior_weight = nu * number / (scale * pixels)
            variance = max((prior_weight * tau * tau + scatter) / (prior_weight + number), _FLOOR)
            fit = -scatter / variance - number * math.log(variance)
            scores[cut] += fit + 2 * (number + prior_number) * math.log(number)
    return best_level(scores, 0, LEVELS - 1)
