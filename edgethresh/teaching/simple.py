"""Fits recipes that a person could have written: a colour, or a smoothing, a top-hat and a threshold."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from edgethresh.steps.plane.channel import Channel
from edgethresh.teaching.labels import WANTED
from edgethresh.teaching.lessons import Lesson, Settings, is_allowed, mean_score
from edgethresh.teaching.thresholds import ScoredSettings, fit_thresholds

_SMOOTHINGS: tuple[Settings, ...] = ({}, *({"smooth": "gaussian", "smooth_size": size} for size in (5, 13)))
_TOPHAT_SIZES = (9, 21, 51, 121)
_SCREENED_LESSONS, _SHORTLIST = 3, 8
"""All planes are tried on this many lessons, and this many of the best on the others."""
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
        self._above: dict[tuple[Lesson, str], np.ndarray] = {}
        self._scores: dict[tuple[Lesson, str], float] = {}
        if "method" not in kept:
            self._planes = self._shortlist([lesson for lesson in lessons if lesson.sizes[0]])

    def fit(self, lessons: Sequence[Lesson]) -> Settings:
        """Returns the best simple recipe, with the user's settings."""
        options = [
            ScoredSettings(whole, self._scores_of(whole, lessons)) for whole in self._whole_recipes(lessons)
        ]
        options += [option for plane in self._planes for option in self._thresholded(plane, lessons)]
        ranked = (options[index].settings for index in _ranking(options, lessons))
        return next((settings for settings in ranked if is_allowed(settings, self._kept)), {}) | self._kept

    def _shortlist(self, lessons: Sequence[Lesson]) -> list[Settings]:
        """Returns the planes that do best on a few of the lessons, since trying each on all takes long."""
        some = lessons[:: -(-len(lessons) // _SCREENED_LESSONS)]
        pairs = [(plane, option) for plane in self._planes for option in self._thresholded(plane, some)]
        ranked = {str(pairs[at][0]): pairs[at][0] for at in _ranking([option for _, option in pairs], some)}
        return list(ranked.values())[:_SHORTLIST]

    def _thresholded(self, plane: Settings, lessons: Sequence[Lesson]) -> list[ScoredSettings]:
        """Returns the plane with its best thresholds, for bright and for dark things."""
        for lesson in lessons:
            if (lesson, str(plane)) not in self._above:
                self._above[lesson, str(plane)] = lesson.counts_above(
                    lesson.prepared_plane(plane | self._kept)
                )
        above = [self._above[lesson, str(plane)] for lesson in lessons]
        return [
            ScoredSettings(plane | cut, scores)
            for is_dark in ((False, True) if "tophat" not in plane else (plane["tophat"] == "dark",))
            for cut, scores in fit_thresholds(lessons, above, is_dark)
        ]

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


def _ranking(options: Sequence[ScoredSettings], lessons: Sequence[Lesson]) -> list[int]:
    """Returns the options' indices, from the best to the worst."""
    if not options:
        return []
    net_scores = mean_score(lessons, np.array([option.scores for option in options]).T)
    net_scores -= [sum(_PENALTIES.get(name, 0) for name in option.settings) for option in options]
    return np.argsort(-net_scores, kind="stable").tolist()
