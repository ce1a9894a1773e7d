"""Fits recipes that a person could have written: a colour, or a smoothing, a top-hat and a threshold."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from edgethresh.steps.plane.channel import Channel
from edgethresh.teaching.labels import WANTED
from edgethresh.teaching.lessons import Lesson, is_allowed, mean_score
from edgethresh.teaching.thresholds import ScoredSettings, fit_thresholds

Settings = dict[str, Any]

_SMOOTHINGS: tuple[Settings, ...] = ({}, *({"smooth": "gaussian", "smooth_size": size} for size in (5, 13)))
_TOPHAT_SIZES = (9, 21, 51, 121)
_TOLERANCES = (1.0, 0.6, 1.7)
_AUTO: tuple[Settings, ...] = ({"objects": "bright"}, {"objects": "dark", "invert": True})
"""`auto` always gets a hint, so that an empty frame comes out as background."""
_PENALTIES = {"smooth": 0.5, "tophat": 0.7, "channel": 0.3, "colour_tolerance": 0.7, "threshold": 2.0}
"""Each setting costs this many points of score, so that simpler recipes win ties.

A fixed threshold costs most, because it suits the lessons as well as any, but fails when the light changes.
"""


class SimpleRecipes:
    def __init__(
        self, lessons: Sequence[Lesson], colours: Mapping[Lesson, np.ndarray], kept: Settings
    ) -> None:
        self._colours, self._kept = colours, kept
        self._is_coloured = bool(colours)
        self._planes = [plane for plane in self._list_planes() if is_allowed(plane, kept)]
        self._above = {
            lesson: [lesson.counts_above(lesson.prepared_plane(p | kept)) for p in self._planes]
            for lesson in lessons
        }
        self._scores: dict[tuple[Lesson, str], float] = {}

    def fit(self, lessons: Sequence[Lesson]) -> Settings | None:
        options = [
            ScoredSettings(whole, self._scores_of(whole, lessons)) for whole in self._whole_recipes(lessons)
        ]
        for index, plane in enumerate(self._planes):
            above = [self._above[lesson][index] for lesson in lessons]
            for is_dark in (False, True) if "tophat" not in plane else (plane["tophat"] == "dark",):
                options += [
                    ScoredSettings(plane | cut, scores)
                    for cut, scores in fit_thresholds(lessons, above, is_dark)
                ]
        if not options:
            return None
        net_scores = mean_score(lessons, np.array([option.scores for option in options]).T)
        net_scores -= [sum(_PENALTIES.get(name, 0) for name in option.settings) for option in options]
        ranked = (options[index].settings for index in np.argsort(-net_scores, kind="stable"))
        return next((settings for settings in ranked if is_allowed(settings, self._kept)), None)

    def _list_planes(self) -> Iterator[Settings]:
        for smoothing in _SMOOTHINGS:
            yield smoothing
            for side, size in product(("bright", "dark"), _TOPHAT_SIZES):
                yield smoothing | {"tophat": side, "tophat_size": size}
        channels = Channel.declared["channel"].choices[1:] if self._is_coloured else ()
        yield from ({"channel": name} | smoothing for name in channels for smoothing in _SMOOTHINGS[:2])

    def _whole_recipes(self, lessons: Sequence[Lesson]) -> list[Settings]:
        """Returns the candidate recipes that have no threshold to fit."""
        method = self._kept.get("method", "auto")
        planes = self._planes if "method" in self._kept else [{}]
        sides = _AUTO if method == "auto" else ({}, {"invert": True})
        recipes = [{"method": method} | plane | side for plane, side in product(planes, sides)]
        if self._is_coloured:
            wanted = np.vstack([self._colours[lesson][lesson.labels == WANTED] for lesson in lessons])
            blue, green, red = np.median(wanted[:: len(wanted) // 5000 + 1], axis=0).astype(int)
            colour = {
                "method": "colour",
                "colour": self._kept.get("colour", f"#{red:02x}{green:02x}{blue:02x}"),
            }
            for tolerance, smoothing in product(_TOLERANCES, _SMOOTHINGS[:2]):
                recipes.append(
                    colour | ({} if tolerance == 1 else {"colour_tolerance": tolerance}) | smoothing
                )
        return [recipe for recipe in recipes if is_allowed(recipe, self._kept)]

    def _scores_of(self, recipe: Settings, lessons: Sequence[Lesson]) -> np.ndarray:
        for lesson in lessons:
            if (lesson, str(recipe)) not in self._scores:
                self._scores[lesson, str(recipe)] = lesson.score_of(recipe | self._kept)
        return np.array([self._scores[lesson, str(recipe)] for lesson in lessons])
