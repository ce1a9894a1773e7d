"""Draws the pixels on which the network is trained, and computes their features."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from edgethresh.kernels.features import ONE
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.colours import Colours
from edgethresh.steps.prepare.feature_pyramid import (
    COLOURS,
    CONTRASTS,
    FEATURES,
    KINDS,
    LEVELS,
    FeaturePyramid,
)
from edgethresh.teaching.labels import UNLABELLED, UNWANTED, WANTED
from edgethresh.teaching.lessons import Lesson

_VIEWS = (((1.0, 1.0), (0.7, 0.7), (1.4, 1.25)), ((1.0, 1.0), (0.55, 1.25), (1.6, 0.7)))
"""Lessons take turns at these sets of (zoom, exposure), because distance and light will vary."""
_MAX_ENLARGED_PIXELS = 1_000_000
_WANTED_PIXELS, _OTHER_PIXELS, _STROKE_PIXELS = 600, 2400, 32
"""A view gives about this many wanted pixels, this many others, and this many from each unwanted stroke."""
_WANTED_WEIGHT, _UNWANTED_WEIGHT = 0.2, 1.0
_UNWANTED_STROKES_WEIGHT, _UNLABELLED_WEIGHT = 0.5, 1.5
"""These are the total weights in one view. Beside dabs, unlabelled pixels count as likely background."""
_PLAIN_ODDS = 0.5
"""A pixel's odds of being drawn are this, plus the mean square of its standardised features."""


class Samples(NamedTuple):
    features: np.ndarray
    """There is a row for each pixel."""
    labels: np.ndarray
    weights: np.ndarray


class _Draw(NamedTuple):
    """These pixels of a lesson share a label and a total weight."""

    places: np.ndarray
    label: int
    weights: np.ndarray


def joined(parts: Sequence[Samples]) -> Samples:
    return Samples(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def thinned(samples: Samples, step: int) -> Samples:
    """Returns a copy of every `step`th pixel."""
    return Samples(*(column[::step].copy() for column in samples))


def sample(
    lesson: Lesson, number: int, grey: np.ndarray, bgr: np.ndarray | None
) -> tuple[Samples, np.ndarray]:
    """Samples the lesson of that number in each of its views. `grey` and `bgr` are its working picture.

    It also returns the features of each stroke in the picture as it is, as (strokes, pixels, features).
    """
    random, workspace, views = np.random.default_rng(number), lesson.runner.workspace, []
    wanted = np.flatnonzero(lesson.labels == WANTED)
    strokes = np.empty((0, _STROKE_PIXELS, len(KINDS)), np.float32)
    for usual_zoom, exposure in _VIEWS[number % len(_VIEWS)]:
        zoom = min(usual_zoom, max((_MAX_ENLARGED_PIXELS / grey.size) ** 0.5, 1))
        colours = None if bgr is None else Colours(_varied(bgr, zoom, exposure), workspace)
        planes = _Planes(_varied(grey, zoom, exposure), colours, workspace)
        draws = [*_draw_wanted(lesson, wanted, random), *_draw_others(lesson, planes.odds(), random)]
        features = planes.at(np.concatenate([draw.places for draw in draws]), grey.shape)
        labels = np.repeat([draw.label for draw in draws], [len(draw.places) for draw in draws])
        views.append(Samples(features, labels, np.concatenate([draw.weights for draw in draws])))
        if zoom == exposure == 1 and lesson.strokes:
            places = np.concatenate([_spread(each.places, _STROKE_PIXELS, random) for each in lesson.strokes])
            strokes = planes.at(places, grey.shape).reshape(-1, *strokes.shape[1:])
    return joined(views), strokes


def _varied(picture: np.ndarray, zoom: float, exposure: float) -> np.ndarray:
    if zoom == exposure == 1:
        return picture
    size = [max(round(side * zoom), 1) for side in picture.shape[1::-1]]
    return cv2.convertScaleAbs(cv2.resize(picture, size), alpha=exposure)


def _spread(places: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Returns a random one of the places from each of `count` equal stretches."""
    return places[((np.arange(count) + random.random(count)) * (len(places) / count)).astype(int)]


def _evenly(places: np.ndarray, count: int, label: int, weight: float, random: np.random.Generator) -> _Draw:
    return _Draw(_spread(places, count, random), label, np.full(count, weight / count))


def _draw_wanted(lesson: Lesson, wanted: np.ndarray, random: np.random.Generator) -> list[_Draw]:
    """Draws from all wanted pixels, and from each stroke, so that a small stroke counts like a large one."""
    share = 0.5 if lesson.strokes else 1.0
    draws = [_evenly(wanted, _WANTED_PIXELS, WANTED, share * _WANTED_WEIGHT, random)] if wanted.size else []
    return draws + _draw_strokes(lesson, WANTED, (1 - share) * _WANTED_WEIGHT, random)


def _draw_strokes(lesson: Lesson, label: int, weight: float, random: np.random.Generator) -> list[_Draw]:
    strokes = [each for each in lesson.strokes if each.is_wanted == (label == WANTED)]
    count = max(_STROKE_PIXELS, _WANTED_PIXELS // max(len(strokes), 2))
    return [_evenly(stroke.places, count, label, weight / len(strokes), random) for stroke in strokes]


def _draw_others(lesson: Lesson, odds: np.ndarray, random: np.random.Generator) -> list[_Draw]:
    """Draws background. Unusual pixels are drawn more often and weigh less, since the mistakes are there."""
    totals = np.cumsum(odds, dtype=float)
    cells = totals.searchsorted((np.arange(_OTHER_PIXELS) + random.random()) * (totals[-1] / _OTHER_PIXELS))
    rows, columns = (
        ((at + random.random(len(cells))) * (side / cells_along)).astype(int).clip(0, side - 1)
        for at, side, cells_along in zip(
            np.divmod(cells, odds.shape[1]), lesson.labels.shape, odds.shape, strict=True
        )
    )
    label, weight = (UNLABELLED, _UNLABELLED_WEIGHT) if lesson.is_dabbed else (UNWANTED, _UNWANTED_WEIGHT)
    has_label = lesson.labels[rows, columns] == label
    weights = 1 / odds.take(cells[has_label], mode="clip")
    places = (rows * lesson.labels.shape[1] + columns)[has_label]
    background = _Draw(places, label, weights * (weight / max(weights.sum(), 1e-9)))
    return [background, *_draw_strokes(lesson, UNWANTED, _UNWANTED_STROKES_WEIGHT, random)]


class _Planes:
    """One view's features as floats. The coarse ones are enlarged as the kernels do it, to the scale of 4."""

    def __init__(self, grey: np.ndarray, colours: Colours | None, workspace: Workspace) -> None:
        pyramid = FeaturePyramid(grey, colours, workspace)
        self._shape, self._planes = grey.shape, []
        for scale, kinds in FEATURES.items():
            for kind in kinds:
                plane: np.ndarray = pyramid.plane(scale, kind).astype(np.float32)
                for finer in (finer for finer in (16, 8, 4) if finer < scale):
                    rows, columns = pyramid.plane(finer, kind).shape
                    plane = cv2.resize(plane, None, fx=2, fy=2)[:rows, :columns]
                self._planes.append((plane, min(scale, 4)))
        self._medians = np.isin(KINDS, LEVELS) * np.float32(pyramid.median)
        self._gains = np.where(np.isin(KINDS, CONTRASTS), pyramid.gain, 1).astype(np.float32) / ONE
        self._gains[np.isin(KINDS, COLOURS)] *= colours is not None

    def at(self, places: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """Returns the features at these flat indices into the lesson's own picture, which has that shape."""
        centres = (np.dstack(np.divmod(places, shape[1])) + 0.5) * np.divide(self._shape, shape)
        maps = {scale: cv2.split((centres / scale - 0.5).astype(np.float32)) for scale in (2, 4)}
        columns = [
            cv2.remap(plane, maps[scale][1], maps[scale][0], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)[0]
            for plane, scale in self._planes
        ]
        return (np.column_stack(columns) - self._medians) * self._gains

    def odds(self) -> np.ndarray:
        """Returns how unusual each cell of 4x4 pixels is."""
        size = self._planes[-1][0].shape[::-1]
        total = np.zeros(size[::-1], np.float32)
        for (plane, scale), gain in zip(self._planes, self._gains, strict=True):
            if gain:
                mean, deviation = (each.item() for each in cv2.meanStdDev(plane))
                squares = np.square(plane - mean)
                squares = squares if scale == 4 else cv2.resize(squares, size)
                total += squares * (1 / (deviation**2 + 1))
        return total / np.count_nonzero(self._gains) + _PLAIN_ODDS
