"""Fits recipes with a `network`, which can draw a curved boundary between the wanted and the rest."""

from collections.abc import Mapping, Sequence

import numpy as np

from edgethresh.steps.prepare.network import Network
from edgethresh.teaching.lessons import LEVELS, Lesson, Settings, count_contradicted, is_allowed, recipe_of
from edgethresh.teaching.samples import Samples, joined, sample, thinned
from edgethresh.teaching.thresholds import fit_thresholds
from edgethresh.teaching.training import Training

_LEVELS_PER_LOGIT, _EVEN_ODDS_LEVEL = 12, 96
"""The plane is this level, plus this many for each unit of log-odds."""
_EVIDENCE_OF_DABS = 0.25
"""A dabbed lesson is worth this share of a fully labelled one."""
_EVIDENCE_PER_COVER = 10
"""A fully labelled lesson is worth 1, plus this times the share of the picture that its rarer label has."""
_FULLY_SAMPLED_LESSONS = 10
"""More lessons share as many samples as these have, to bound the memory."""
_CORRECTIONS = 2
"""A correction moves the threshold of `standout` a little, so a second one may be needed."""


class NetworkRecipes:
    def __init__(
        self, lessons: Sequence[Lesson], colours: Mapping[Lesson, np.ndarray], kept: Settings
    ) -> None:
        self._kept, self._is_dark = kept, bool(kept.get("invert"))
        self._samples: dict[Lesson, Samples] = {}
        self._strokes: dict[Lesson, np.ndarray] = {}
        for number, lesson in enumerate(lessons):
            grey = lesson.prepared_plane(kept).copy()
            samples, self._strokes[lesson] = sample(lesson, number, grey, colours.get(lesson))
            self._samples[lesson] = thinned(samples, -(-len(lessons) // _FULLY_SAMPLED_LESSONS))

    @staticmethod
    def go_with(kept: Settings) -> bool:
        """Returns whether the user's settings leave room for a network."""
        has_weights = "weights" in kept or "network" in kept
        return not has_weights and Network.suits(type(recipe_of(kept).method))

    def fit(self, lessons: Sequence[Lesson], uses_row: bool) -> list[Settings]:
        """Returns the network with each kind of threshold that the user's settings allow."""
        network = self._as_settings(self._trained(lessons, uses_row))
        above = [lesson.counts_above(lesson.prepared_plane(network)) for lesson in lessons]
        cuts = [cut for cut, _ in fit_thresholds(lessons, above, self._is_dark)]
        return [network | cut for cut in cuts if is_allowed(cut, self._kept)] or [network]

    def corrected(self, recipe: Settings, lessons: Sequence[Lesson], uses_row: bool) -> Settings:
        """Returns a recipe of `fit`, trained further so that it contradicts fewer strokes."""
        best, fewest = recipe, count_contradicted(lessons, recipe)
        if not fewest:
            return best
        training, painted = self._trained(lessons, uses_row), [each for each in lessons if each.strokes]
        strokes = [stroke for lesson in painted for stroke in lesson.strokes]
        features = np.concatenate([self._strokes[lesson] for lesson in painted])
        for _ in range(_CORRECTIONS):
            thresholds = [self._threshold_in(lesson, recipe) for lesson in painted]
            training.correct(
                strokes, features, np.repeat(thresholds, [len(each.strokes) for each in painted])
            )
            recipe = recipe | self._as_settings(training)
            if (count := count_contradicted(lessons, recipe)) < fewest:
                best, fewest = recipe, count
            if not fewest:
                break
        return best

    def _trained(self, lessons: Sequence[Lesson], uses_row: bool) -> Training:
        evidence = sum(map(_evidence_in, lessons))
        return Training(joined([self._samples[lesson] for lesson in lessons]), uses_row, evidence)

    def _threshold_in(self, lesson: Lesson, recipe: Settings) -> float:
        """Returns the log-odds above which the lesson has as many pixels as the recipe's mask has white."""
        mask = lesson.mask(recipe)
        above = lesson.counts_above(~mask.plane.pixels if self._is_dark else mask.plane.pixels)[2]
        level = LEVELS[np.argmax(above <= np.count_nonzero(mask.pixels))] + 1
        return float(level - _EVEN_ODDS_LEVEL) / _LEVELS_PER_LOGIT

    def _as_settings(self, training: Training) -> Settings:
        """Scales the log-odds to levels, and rounds the weights."""
        table = training.table() * _LEVELS_PER_LOGIT
        table[-1, 0] += _EVEN_ODDS_LEVEL
        if self._is_dark:  # for the negative, the added and the subtracted units change places
            table[:, 1::2], table[:, 2::2] = table[:, 2::2].copy(), table[:, 1::2].copy()
            table[:, 0] *= -1
            table[-1, 0] += 256
        return {"network": [round(weight, 1) or 0 for weight in table.ravel().tolist()]} | self._kept


def _evidence_in(lesson: Lesson) -> float:
    if lesson.is_dabbed:
        return _EVIDENCE_OF_DABS
    return float(1 + _EVIDENCE_PER_COVER * lesson.sizes[:2].min() / lesson.sizes[2])
