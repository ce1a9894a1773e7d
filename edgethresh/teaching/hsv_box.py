"""Fits the bounds of the method `hsv`, as a user would: by moving each in turn to its best place."""

from collections.abc import Sequence

import cv2
import numpy as np

from edgethresh.steps.step import colours_for
from edgethresh.teaching.labels import UNWANTED, WANTED
from edgethresh.teaching.lessons import Lesson, Settings, mean_score

_NAMES = ("hue", "saturation", "brightness")
_SIZES = (180, 256, 256)
_PIXELS = 10_000
"""At most this many of a lesson's wanted pixels, of its unwanted ones and of all its pixels are counted."""
_ROUNDS = 3
_NEAR_BEST = 0.2
"""A bound takes the middle of the places that score within this many points of the best."""


class _Pixels:
    """A lesson's wanted pixels, its unwanted ones and all of them, in HSV."""

    def __init__(self, lesson: Lesson, kept: Settings) -> None:
        hsv = cv2.cvtColor(colours_for("method", lesson.view(kept)[1]).to_bgr(), cv2.COLOR_BGR2HSV)
        groups = hsv[lesson.labels == WANTED], hsv[lesson.labels == UNWANTED], hsv.reshape(-1, 3)
        self.groups = [group[:: len(group) // _PIXELS + 1].astype(int) for group in groups]
        self.lesson = lesson

    def histograms(self, channel: int, bounds: list[list[int]]) -> np.ndarray:
        """Counts each group at each level of the channel, where the other two are within their bounds."""
        rows = []
        for group, size in zip(self.groups, self.lesson.sizes, strict=True):
            low, high = np.transpose(bounds)
            is_inside = (group - low) % _SIZES <= np.where(high < low, (high - low) % _SIZES, high - low)
            levels = group[np.delete(is_inside, channel, axis=1).all(axis=1), channel]
            rows.append(np.bincount(levels, minlength=_SIZES[channel]) * (size / max(len(group), 1)))
        return np.array(rows)


def fit_hsv_box(lessons: Sequence[Lesson], kept: Settings) -> Settings:
    """Returns the user's settings, with the bounds that those lack."""
    pixels = [_Pixels(lesson, kept) for lesson in lessons]
    hues = np.concatenate([each.groups[0][:, 0] for each in pixels])
    # Hues are circular, so they are counted from the one opposite the wanted pixels' mean.
    opposite = round(np.angle(-np.exp(2j * np.pi * hues / 180).sum()) * 90 / np.pi) % 180
    orders = [np.roll(np.arange(size), -start) for size, start in zip(_SIZES, (opposite, 0, 0), strict=True)]
    bounds = [
        list(kept.get(name, order[[0, -1]].tolist())) for name, order in zip(_NAMES, orders, strict=True)
    ]
    for channel in [index for index, name in enumerate(_NAMES) if name not in kept] * _ROUNDS:
        order = orders[channel]
        below = [
            np.pad(each.histograms(channel, bounds)[:, order].cumsum(axis=1), ((0, 0), (1, 0)))
            for each in pixels
        ]
        high = order.tolist().index(bounds[channel][1])
        low = _best_place(lessons, [counts[:, [high + 1]] - counts[:, : high + 1] for counts in below])
        high = (
            len(order) - 1 - _best_place(lessons, [counts[:, :low:-1] - counts[:, [low]] for counts in below])
        )
        bounds[channel] = order[[low, high]].tolist()
    return dict(zip(_NAMES, bounds, strict=True)) | kept


def _best_place(lessons: Sequence[Lesson], whites: Sequence[np.ndarray]) -> int:
    """Returns the best of a bound's places, which start with the widest. A useless bound stays there."""
    scores = mean_score(lessons, [lesson.score(white) for lesson, white in zip(lessons, whites, strict=True)])
    near_best = np.flatnonzero(scores >= scores.max() - _NEAR_BEST)
    return int(near_best[len(near_best) // 2]) if near_best[0] else 0
