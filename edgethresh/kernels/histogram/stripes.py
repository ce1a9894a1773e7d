"""Keeps an incremental histogram of eight interleaved sets of rows, of which each frame recounts one."""

import numpy as np

from edgethresh.kernels.histogram.counting import STRIPES, tally_rows
from edgethresh.kernels.runtime.compiler import Plane, helper, kernel

# A stripe that has changed by more than any of these since its last count means a new scene.
_MEAN_MOVE_IN_DEVIATIONS = 0.12  # earth mover's distance / standard deviation
_CHANGE_IN_VARIANCE = 0.15  # |new variance - old variance| / new variance
_LOSS_OF_SEPARABILITY = 0.002  # 1 - Otsu's score at the present split / the best score, in the forecast


@kernel
def update_stripes(
    grey: Plane, turn: int, restart: bool, stripes: np.ndarray, counts: np.ndarray, tally: np.ndarray
) -> None:
    """Recounts stripe `turn`, or all stripes if that one shows a new scene. `stripes` has a spare row."""
    fresh, stale = stripes[STRIPES], stripes[turn]
    tally_rows(grey, turn, fresh, tally)
    restart = restart or _levels_moved(stale, fresh)
    if not restart:
        _add_up(stripes, turn, counts)
        # This forecasts the whole frame's histogram, as if every stripe had changed like this one.
        for level in range(256):
            stale[level] = max(counts[level] + (STRIPES - 1) * (fresh[level] - stale[level]), 0)
        restart = _splits_differently(counts, stale)
    if restart:
        for stripe in range(STRIPES):
            if stripe != turn:
                tally_rows(grey, stripe, stripes[stripe], tally)
        _add_up(stripes, turn, counts)
    for level in range(256):
        stale[level] = fresh[level]


@helper
def _add_up(stripes: np.ndarray, skipped: int, counts: np.ndarray) -> None:
    counts[:] = 0
    for stripe in range(STRIPES + 1):
        if stripe != skipped:
            for level in range(256):
                counts[level] += stripes[stripe, level]


@helper
def _totals(counts: np.ndarray) -> tuple[float, float, float]:
    """Returns the number of pixels, the sum of their levels, and their variance."""
    pixels = levels = squares = 0
    for level in range(256):
        pixels += counts[level]
        levels += level * counts[level]
        squares += level * level * counts[level]
    return float(pixels), float(levels), max(squares / pixels - (levels / pixels) ** 2, 0.0)


@helper
def _levels_moved(old: np.ndarray, new: np.ndarray) -> bool:
    surplus = distance = 0
    for level in range(256):
        surplus += new[level] - old[level]
        distance += abs(surplus)
    pixels, _, variance = _totals(new)
    if distance > _MEAN_MOVE_IN_DEVIATIONS * np.sqrt(variance) * pixels:
        return True
    return abs(variance - _totals(old)[2]) > _CHANGE_IN_VARIANCE * variance


@helper
def _splits_differently(counts: np.ndarray, forecast: np.ndarray) -> bool:
    """Returns whether the forecast has a clearly better split than the present one.

    Where two splits are nearly as good, a slight change can make the other one the best.
    """
    split, _ = _best_split(counts, 0, 255)
    return (
        _best_split(forecast, split, split)[1]
        < (1 - _LOSS_OF_SEPARABILITY) * _best_split(forecast, 0, 255)[1]
    )


@helper
def _best_split(counts: np.ndarray, lowest: int, highest: int) -> tuple[int, float]:
    """Returns the level from `lowest` to `highest` with the best Otsu score, and that score."""
    pixels, levels, _ = _totals(counts)
    dark = dark_levels = 0
    split, best = lowest, 0.0
    for level in range(highest + 1):
        dark += counts[level]
        dark_levels += level * counts[level]
        if level >= lowest:
            score = (pixels * dark_levels - levels * dark) ** 2 / max(dark * (pixels - dark), 1.0)
            if score > best:
                split, best = level, score
    return split, best
