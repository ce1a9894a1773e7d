"""Fits recipes with weights, by logistic regression on each pixel's local shape and colour."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np

from edgethresh.kernels.colour.formulas import DARK
from edgethresh.steps.prepare.shape_sum import NAMES, ShapeSum
from edgethresh.steps.prepare.weights import COLOUR_NAMES
from edgethresh.teaching.labels import UNLABELLED, UNWANTED, WANTED
from edgethresh.teaching.lessons import Lesson, is_allowed, mean_score
from edgethresh.teaching.thresholds import fit_thresholds

Settings = dict[str, Any]

_ZOOMS = (1.0, 0.7, 1.4)
"""Each lesson is also sampled smaller and larger, because the object's distance will vary."""
_SAMPLES_BY_LABEL = {WANTED: (700, 0.3), UNWANTED: (3500, 1.0), UNLABELLED: (3500, 0.3)}
"""Each label gets at most this many sampled pixels, with this total weight.

Unlabelled pixels are sampled only beside dabs, where most of them are background.
"""
_RIDGE = 2e-3
_NEWTON_STEPS = 8
_MIN_CONTRAST = 0.03
_FAINTEST_SHARE = 0.3
"""A frame's contrast is normalised, unless it is under this share of the faintest lesson's."""
_BACKGROUND_LEVEL, _OBJECT_LEVEL = 64, 180
"""The weights are scaled so that the background's median and the object's 90th percentile get these levels.
"""
_FIXED_PENALTY = 10.0
"""A fixed threshold must beat `standout` by this many points of score."""


class _Samples(NamedTuple):
    features: np.ndarray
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
            self._samples[lesson] = [_sample(lesson, grey, colours.get(lesson), zoom) for zoom in _ZOOMS]

    def fit(self, lessons: Sequence[Lesson]) -> Settings | None:
        samples = [each for lesson in lessons for each in self._samples[lesson]]
        features, labels, weights = (np.concatenate(parts) for parts in list(zip(*samples, strict=True))[:3])
        fitted = _regress(features, labels == WANTED, weights)
        scores = features @ fitted
        background, top = np.median(scores[labels != WANTED]), np.quantile(scores[labels == WANTED], 0.9)
        gain, is_dark = (
            (_OBJECT_LEVEL - _BACKGROUND_LEVEL) / max(top - background, 1.0),
            bool(self._kept.get("invert")),
        )
        fitted, offset = fitted * gain, _BACKGROUND_LEVEL - background * gain
        if is_dark:
            fitted, offset = -fitted, 255 - offset
        rounded = [float(f"{weight:.3g}") for weight in fitted]
        plane = self._base | {"weights": rounded[: len(NAMES)]}
        if len(rounded) > len(NAMES):
            plane["colour_weights"] = rounded[len(NAMES) :]
        faintest = min(each.contrast for each in samples)
        plane["weights_offset"] = round(float(offset))
        plane["weights_contrast"] = float(f"{max(_FAINTEST_SHARE * faintest, _MIN_CONTRAST):.2g}")
        if not is_allowed(plane, self._kept):
            return None
        above = [lesson.counts_above(lesson.prepared_plane(plane | self._kept)) for lesson in lessons]
        adaptive, fixed = fit_thresholds(lessons, above, is_dark)
        net_scores = mean_score(lessons, np.array([adaptive.scores, fixed.scores]).T)
        ranked = (fixed, adaptive) if net_scores[1] > net_scores[0] + _FIXED_PENALTY else (adaptive, fixed)
        return next((plane | cut for cut, _ in ranked if is_allowed(plane | cut, self._kept)), plane)


def _sample(lesson: Lesson, grey: np.ndarray, bgr: np.ndarray | None, zoom: float) -> _Samples:
    size = [max(round(side * zoom), 1) for side in grey.shape[::-1]]
    labels = cv2.resize(lesson.labels, size, interpolation=cv2.INTER_NEAREST_EXACT).ravel()
    random, places, weights = np.random.default_rng(0), [], []
    for label, (max_count, weight) in _SAMPLES_BY_LABEL.items():
        among = np.flatnonzero(labels == label)
        if among.size and (label != UNLABELLED or lesson.is_dabbed):
            places.append(
                among if among.size <= max_count else np.sort(random.choice(among, max_count, replace=False))
            )
            weights.append(np.full(len(places[-1]), weight / len(places[-1])))
    drawn = np.concatenate(places or [np.empty(0, np.intp)])

    def zoomed(picture: np.ndarray) -> np.ndarray:
        return cv2.resize(picture, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR)

    shape, plane = ShapeSum(zoomed(grey), lesson.workspace), np.empty(size[::-1], np.float32)
    features = []
    for unit_weights in np.eye(len(NAMES)).tolist():
        shape.write(unit_weights, _MIN_CONTRAST, plane)
        features.append(plane.ravel()[drawn])
    if bgr is not None:
        blue, green, red = pixels = zoomed(bgr).reshape(-1, 3)[drawn].T.astype(np.float32)
        tints = dict(
            zip(COLOUR_NAMES, (red - green, (red + green) / 2 - blue, np.ptp(pixels, axis=0)), strict=True)
        )
        features += [tint / (pixels.max(axis=0) + DARK) for tint in tints.values()]
    return _Samples(
        np.array(features).T, labels[drawn], np.concatenate(weights or [np.empty(0)]), shape.contrast
    )


def _regress(features: np.ndarray, is_wanted: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Fits a logistic regression by Newton's method, and returns its weights without the intercept.

    The ridge penalty applies to the standardised weights.
    """
    weights = weights / weights.sum()
    centred = features - weights @ features
    deviations = np.sqrt(weights @ centred**2) + 0.01
    design = np.column_stack([centred / deviations, np.ones(len(features))])
    ridge = np.diag([_RIDGE] * features.shape[1] + [1e-6])
    fitted = np.zeros(design.shape[1])
    for _ in range(_NEWTON_STEPS):
        probability = 0.5 + 0.5 * np.tanh(design @ fitted / 2)
        weighted_design = design * np.sqrt(weights * (probability * (1 - probability) + 1e-4))[:, None]
        gradient = (weights * (probability - is_wanted)) @ design + ridge @ fitted
        fitted -= np.linalg.solve(weighted_design.T @ weighted_design + ridge, gradient)
    return fitted[:-1] / deviations
