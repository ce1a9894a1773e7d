"""Where to cut a plane so that the lessons come out best."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from edgethresh.methods.histogram.standout import median_and_contrast
from edgethresh.teaching.lessons import LEVELS, Lesson, mean_merit, mirrored

_SHARES = np.arange(0.02, 1.3, 0.01)
_EVENING = np.array([1, 2, 3, 4, 3, 2, 1]) / 16
_LEAST_SHARE_OF_CONTRAST = 0.6
"""A frame must reach this share of the faintest lesson's cut to hold anything."""


class Cutting(NamedTuple):
    settings: dict[str, Any]
    merits: np.ndarray
    """On each lesson."""


def cuttings(
    lessons: Sequence[Lesson], above: Sequence[np.ndarray], is_dark: bool
) -> tuple[Cutting, Cutting]:
    """The best cut that follows each frame, and the best fixed one. `above` is from `counts_above`."""
    if is_dark:
        above = [mirrored(counts) for counts in above]
    curves = [lesson.merits_by_level(counts) for lesson, counts in zip(lessons, above, strict=True)]
    side = {"invert": True} if is_dark else {}
    grounds = [median_and_contrast(-np.diff(counts[2])) for counts in above]
    reaches = [reach for lesson, (_, reach) in zip(lessons, grounds, strict=True) if lesson.sizes[0]]
    least = np.maximum(_LEAST_SHARE_OF_CONTRAST * min(reaches, default=0) * _SHARES, 1)
    by_share = [
        np.interp(median + np.maximum(reach * _SHARES, least), LEVELS, curve)
        for (median, reach), curve in zip(grounds, curves, strict=True)
    ]
    best, level = _best(lessons, by_share), _best(lessons, curves)
    following = {"method": "standout", "share": round(float(_SHARES[best]), 2)}
    following |= {"least_contrast": round(float(least[best]), 1)} | ({"toward": "dark"} if is_dark else {})
    fixed = {"method": "fixed", "threshold": 255 - level if is_dark else level - 1}
    return (
        Cutting(following | side, np.array([merits[best] for merits in by_share])),
        Cutting(fixed | side, np.array([curve[level] for curve in curves])),
    )


def _best(lessons: Sequence[Lesson], merits: Sequence[np.ndarray]) -> int:
    """The middle of the best stretch, which leaves most room on both sides."""
    evened = np.convolve(np.pad(mean_merit(lessons, merits), 3, "edge"), _EVENING, "valid")
    near_best = np.flatnonzero(evened >= evened.max() - 0.1)
    return int(near_best[len(near_best) // 2])
