"""Fits the threshold of a plane, so that the lessons score best."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from edgethresh.methods.histogram.standout import median_and_contrast
from edgethresh.teaching.lessons import LEVELS, Lesson, mean_score, mirrored

_SHARES = np.arange(0.02, 1.3, 0.01)
"""These values of `standout`'s `share` are tried."""
_SMOOTHING_KERNEL = np.array([1, 2, 3, 4, 3, 2, 1]) / 16
_MIN_CONTRAST_SHARE = 0.6
"""`least_contrast` is this share of the threshold's distance from the median in the faintest lesson."""


class ScoredSettings(NamedTuple):
    settings: dict[str, Any]
    scores: np.ndarray
    """There is one score for each lesson."""


def fit_thresholds(
    lessons: Sequence[Lesson], above: Sequence[np.ndarray], is_dark: bool
) -> list[ScoredSettings]:
    """Returns the best `standout` threshold and the best `fixed` one. `above` is from `counts_above`."""
    if is_dark:
        above = [mirrored(counts) for counts in above]
    curves = [lesson.scores_by_level(counts) for lesson, counts in zip(lessons, above, strict=True)]
    side = {"invert": True} if is_dark else {}
    statistics = [median_and_contrast(-np.diff(counts[2])) for counts in above]
    contrasts = [
        contrast for lesson, (_, contrast) in zip(lessons, statistics, strict=True) if lesson.sizes[0]
    ]
    min_contrasts = np.maximum(_MIN_CONTRAST_SHARE * min(contrasts, default=0) * _SHARES, 1)
    by_share = [
        np.interp(median + np.maximum(contrast * _SHARES, min_contrasts), LEVELS, curve)
        for (median, contrast), curve in zip(statistics, curves, strict=True)
    ]
    best, level = _best_index(lessons, by_share), _best_index(lessons, curves)
    adaptive = {"method": "standout", "share": round(float(_SHARES[best]), 2)}
    adaptive |= {"least_contrast": round(float(min_contrasts[best]), 1)}
    adaptive |= {"toward": "dark"} if is_dark else {}
    fixed = {"method": "fixed", "threshold": 255 - level if is_dark else level - 1}
    both = [
        ScoredSettings(adaptive | side, np.array([scores[best] for scores in by_share])),
        ScoredSettings(fixed | side, np.array([curve[level] for curve in curves])),
    ]
    # A fixed threshold counts in the input's units, which in deeper pictures are not the plane's levels.
    return both if lessons[0].image.itemsize == 1 else both[:1]


def _best_index(lessons: Sequence[Lesson], scores: Sequence[np.ndarray]) -> int:
    """Returns the middle one of the near-best options, which leaves the widest margin on both sides."""
    smoothed = np.convolve(np.pad(mean_score(lessons, scores), 3, "edge"), _SMOOTHING_KERNEL, "valid")
    near_best = np.flatnonzero(smoothed >= smoothed.max() - 0.1)
    return int(near_best[len(near_best) // 2])
