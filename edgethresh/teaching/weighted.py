"""Recipes with fitted weights: a logistic regression on a pixel's shape and colour."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np

from edgethresh.kernels.colour.formulas import DARK
from edgethresh.steps.prepare.shape_sum import NAMES, ShapeSum
from edgethresh.steps.prepare.weights import COLOUR_NAMES
from edgethresh.teaching.cutting import cuttings
from edgethresh.teaching.labels import UNSAID, UNWANTED, WANTED
from edgethresh.teaching.lessons import Lesson, is_allowed, mean_merit

Settings = dict[str, Any]

_ZOOMS = (1.0, 0.7, 1.4)
"""Each lesson is also learnt smaller and larger, since the thing will not keep its distance."""
_DRAWS = {WANTED: (700, 0.3), UNWANTED: (3500, 1.0), UNSAID: (3500, 0.3)}
"""For each label, how many pixels are drawn and what they weigh together. Beside dabs, most is ground."""
_RIDGE = 2e-3
_NEWTON_STEPS = 8
_LEAST_CONTRAST = 0.03
_FAINTEST_SHARE = 0.3
"""A frame's contrast is raised to the lessons' unless it has under this share of the faintest lesson's."""
_GROUND, _TOP = 64, 180
_FIXED_PRICE = 10.0


class _Samples(NamedTuple):
    traits: np.ndarray
    labels: np.ndarray
    weights: np.ndarray
    contrast: float


class WeightedRecipes:
    def __init__(
        self, lessons: Sequence[Lesson], colours: Mapping[Lesson, np.ndarray], kept: Settings
    ) -> None:
        self._kept = kept
        self._base: Settings = {"luma": "bt601"} if lessons[0].image.ndim == 3 and "luma" not in kept else {}
        self._samples = {}
        for lesson in lessons:
            grey = lesson.prepared_plane(self._base | kept).copy()
            self._samples[lesson] = [_draw(lesson, grey, colours.get(lesson), zoom) for zoom in _ZOOMS]

    def fit(self, lessons: Sequence[Lesson]) -> Settings | None:
        samples = [each for lesson in lessons for each in self._samples[lesson]]
        traits, labels, weights = (np.concatenate(parts) for parts in list(zip(*samples, strict=True))[:3])
        fitted = _regress(traits, labels == WANTED, weights)
        scores = traits @ fitted
        ground, top = np.median(scores[labels != WANTED]), np.quantile(scores[labels == WANTED], 0.9)
        gain, is_dark = (_TOP - _GROUND) / max(top - ground, 1.0), bool(self._kept.get("invert"))
        fitted, offset = fitted * gain, _GROUND - ground * gain
        if is_dark:
            fitted, offset = -fitted, 255 - offset
        rounded = [float(f"{weight:.3g}") for weight in fitted]
        plane = self._base | {"weights": rounded[: len(NAMES)]}
        if len(rounded) > len(NAMES):
            plane["colour_weights"] = rounded[len(NAMES) :]
        faintest = min(each.contrast for each in samples)
        plane["weights_offset"] = round(float(offset))
        plane["weights_contrast"] = float(f"{max(_FAINTEST_SHARE * faintest, _LEAST_CONTRAST):.2g}")
        if not is_allowed(plane, self._kept):
            return None
        above = [lesson.counts_above(lesson.prepared_plane(plane | self._kept)) for lesson in lessons]
        following, fixed = cuttings(lessons, above, is_dark)
        worth = mean_merit(lessons, np.array([following.merits, fixed.merits]).T)
        ranked = (fixed, following) if worth[1] > worth[0] + _FIXED_PRICE else (following, fixed)
        return next((plane | cut for cut, _ in ranked if is_allowed(plane | cut, self._kept)), plane)


def _draw(lesson: Lesson, grey: np.ndarray, bgr: np.ndarray | None, zoom: float) -> _Samples:
    size = [max(round(side * zoom), 1) for side in grey.shape[::-1]]
    labels = cv2.resize(lesson.labels, size, interpolation=cv2.INTER_NEAREST_EXACT).ravel()
    random, places, weights = np.random.default_rng(0), [], []
    for label, (most, weight) in _DRAWS.items():
        among = np.flatnonzero(labels == label)
        if among.size and (label != UNSAID or lesson.is_dabbed):
            places.append(among if among.size <= most else np.sort(random.choice(among, most, replace=False)))
            weights.append(np.full(len(places[-1]), weight / len(places[-1])))
    drawn = np.concatenate(places or [np.empty(0, np.intp)])

    def zoomed(picture: np.ndarray) -> np.ndarray:
        return cv2.resize(picture, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR)

    shape, plane = ShapeSum(zoomed(grey), lesson.workspace), np.empty(size[::-1], np.float32)
    traits = []
    for one_alone in np.eye(len(NAMES)).tolist():
        shape.write(one_alone, _LEAST_CONTRAST, plane)
        traits.append(plane.ravel()[drawn])
    if bgr is not None:
        blue, green, red = pixels = zoomed(bgr).reshape(-1, 3)[drawn].T.astype(np.float32)
        tints = dict(
            zip(COLOUR_NAMES, (red - green, (red + green) / 2 - blue, np.ptp(pixels, axis=0)), strict=True)
        )
        traits += [tint / (pixels.max(axis=0) + DARK) for tint in tints.values()]
    return _Samples(
        np.array(traits).T, labels[drawn], np.concatenate(weights or [np.empty(0)]), shape.contrast
    )


def _regress(traits: np.ndarray, is_wanted: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """By Newton's method, with a ridge on the standardised weights. The intercept is dropped."""
    weights = weights / weights.sum()
    centred = traits - weights @ traits
    spreads = np.sqrt(weights @ centred**2) + 0.01
    design = np.column_stack([centred / spreads, np.ones(len(traits))])
    ridge = np.diag([_RIDGE] * traits.shape[1] + [1e-6])
    fitted = np.zeros(design.shape[1])
    for _ in range(_NEWTON_STEPS):
        belief = 0.5 + 0.5 * np.tanh(design @ fitted / 2)
        leaning = design * np.sqrt(weights * (belief * (1 - belief) + 1e-4))[:, None]
        slope = (weights * (belief - is_wanted)) @ design + ridge @ fitted
        fitted -= np.linalg.solve(leaning.T @ leaning + ridge, slope)
    return fitted[:-1] / spreads
