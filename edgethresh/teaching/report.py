"""Describes the recipe that teaching chose, and how well it does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import PYTHON_SETTINGS
from edgethresh.state.stage import Stage
from edgethresh.teaching.lessons import Lesson, recipe_of

_MIN_SEPARATION = 0.3
"""A usable recipe's recall exceeds its false-positive rate by at least this much."""
_MIN_F_MEASURE = 10.0


@dataclass(frozen=True)
class Report:
    choice: str
    score: str
    milliseconds: float
    size: str
    is_usable: bool

    def __str__(self) -> str:
        facts = f"Chose {self.choice}. {self.score} A {self.size} frame takes {self.milliseconds:.2g} ms."
        warning = (
            "The wanted and the unwanted examples cannot be told apart, so this recipe is of little use. "
            "Check the labels, or make the object differ more in colour or brightness. "
        )
        return facts if self.is_usable else warning + facts


def judge(
    recipe: Mapping[str, Any],
    lessons: Sequence[Lesson],
    unseen: Sequence[Lesson],
    whites: Sequence[np.ndarray],
) -> Report:
    """Builds the report. For each `unseen` lesson, `whites` counts the mask of a recipe fitted without it."""
    sizes = np.array([lesson.sizes for lesson in unseen])
    recall = float(np.mean([white[0] for white in whites] / sizes[:, 0]))
    false_positive_rate = float(sum(white[1] for white in whites) / max(sizes[:, 1].sum(), 1))
    if len(unseen) == 1:
        where = "On the lesson itself, as there is too little to leave any out,"
    else:
        where = "On a lesson left out," if unseen[0] in lessons else "On half of the lesson, left out,"
    is_usable = recall - false_positive_rate >= _MIN_SEPARATION
    if any(lesson.is_dabbed for lesson in unseen):
        score = (
            f"{where} it finds {recall:.0%} of what is wanted and {false_positive_rate:.0%} of what is not."
        )
    else:
        f = np.mean([lesson.score(white) for lesson, white in zip(unseen, whites, strict=True)])
        score = f"{where} its F-measure is {f:.0f} of 100."
        is_usable = is_usable and bool(f >= _MIN_F_MEASURE)
    height, width = lessons[0].image.shape[:2]
    return Report(_in_words(recipe), score, _time(recipe, lessons[0]), f"{width}x{height}", is_usable)


def _in_words(recipe: Mapping[str, Any]) -> str:
    fitted = sum(len(value) for name, value in recipe.items() if name.endswith("weights"))
    plain = [
        f"{name}={value}"
        for name, value in recipe.items()
        if name != "method" and "weights" not in name and PYTHON_SETTINGS[name].tunable
    ]
    details = ", ".join([*[f"{fitted} fitted weights"] * bool(fitted), *plain])
    return recipe["method"] + (f" with {details}" if details else "")


def _time(recipe: Mapping[str, Any], lesson: Lesson) -> float:
    pipeline, times = Pipeline(recipe_of(recipe), until=Stage.CLEAN), []
    for _ in range(4):
        started = perf_counter()
        pipeline.mask_of(pipeline.view_of(lesson.image, lesson.bit_depth))
        times.append(perf_counter() - started)
    return 1000 * min(times)
