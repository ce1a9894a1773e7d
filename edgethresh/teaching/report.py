"""Describes the recipe that teaching chose, and how well it does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import PYTHON_SETTINGS
from edgethresh.state.stage import Stage
from edgethresh.teaching.lessons import Lesson, count_contradicted, recipe_of

_MIN_SEPARATION = 0.3
"""A usable recipe's recall exceeds its false-positive rate by at least this much."""
_MIN_F_MEASURE = 10.0
_GOOD_RECALL, _GOOD_FALSE_POSITIVE_RATE = 0.85, 0.03
"""A mask agrees with strokes if it covers this share of the wanted ones, and only that of the others."""
_UNTESTED = "One picture cannot show how it will do on others, so add one in other light or from elsewhere."
_ALIKE = (
    "What you want looks too much like the rest to be told apart. "
    "Check the strokes, or make the thing differ more in colour or brightness."
)
_GRADES = ((90, "very well"), (75, "well"), (50, "only roughly"), (0, "poorly"))
"""These words describe an F-measure of at least that much."""


@dataclass(frozen=True)
class Report:
    choice: str
    score: str
    milliseconds: float
    size: str
    is_usable: bool
    summary: str
    """It says how far the recipe can be trusted, in plain words and without the name of any setting."""

    def __str__(self) -> str:
        facts = f"Chose {self.choice}. {self.score} A {self.size} frame takes {self.milliseconds:.2g} ms."
        warning = (
            "The wanted and the unwanted examples cannot be told apart, so this recipe is of little use. "
            "Check the labels, or make the object differ more in colour or brightness. "
        )
        return facts if self.is_usable else warning + facts


def judge(
    recipe: Mapping[str, Any], lessons: Sequence[Lesson], checks: Mapping[Lesson, np.ndarray]
) -> Report:
    """Builds the report. `checks` has each held-out lesson's `counts_white`, from a fit without it."""
    unseen, whites = list(checks), list(checks.values())
    sizes = np.array([lesson.sizes for lesson in unseen])
    recall = float(np.mean([white[0] for white in whites] / sizes[:, 0]))
    false_positive_rate = float(sum(white[1] for white in whites) / max(sizes[:, 1].sum(), 1))
    is_usable = recall - false_positive_rate >= _MIN_SEPARATION
    is_one_picture = sum(bool(lesson.sizes[0]) for lesson in lessons) == 1
    if any(lesson.is_dabbed for lesson in unseen):
        wrong, strokes = count_contradicted(lessons, recipe), sum(len(each.strokes) for each in lessons)
        is_usable = is_usable or not wrong
        agreement = (
            f"disagrees with {wrong} of your {strokes} strokes" if wrong else "agrees with your strokes"
        )
        outlook = _UNTESTED if is_one_picture else _held_out_verdict(recall, false_positive_rate)
        score = summary = f"The mask {agreement}. {outlook}"
    else:
        f = float(np.mean([lesson.score(white) for lesson, white in zip(unseen, whites, strict=True)]))
        is_usable = is_usable and f >= _MIN_F_MEASURE
        grade = next(words for least, words in _GRADES if f >= least)
        if is_one_picture:
            where = "the lesson itself" if len(unseen) == 1 else "half of the lesson, left out"
            score = f"On {where}, its F-measure is {f:.0f} of 100. {_UNTESTED}"
            summary = f"The mask matches the labels {grade}. {_UNTESTED}"
        else:
            score = f"On a lesson left out, its F-measure is {f:.0f} of 100."
            summary = f"On a picture that was left out as a test, the mask matches the labels {grade}."
    height, width = lessons[0].image.shape[:2]
    milliseconds, size = _time(recipe, lessons[0]), f"{width}x{height}"
    return Report(_in_words(recipe), score, milliseconds, size, is_usable, summary if is_usable else _ALIKE)


def _held_out_verdict(recall: float, false_positive_rate: float) -> str:
    """Gives no percentage, because a few strokes say little about the pixels that were not painted."""
    misses, adds = recall < _GOOD_RECALL, false_positive_rate > _GOOD_FALSE_POSITIVE_RATE
    faults = ["misses some of what you want"] * misses + ["takes in some of what you do not want"] * adds
    verdict = " and ".join(faults) or "follows the strokes well"
    return f"On a picture that was left out as a test, it {verdict}. Unpainted parts are not checked."


def _in_words(recipe: Mapping[str, Any]) -> str:
    fitted = {name for name in recipe if name == "network" or "weights" in name}
    plain = [
        f"{name}={value}"
        for name, value in recipe.items()
        if name not in {"method", *fitted} and PYTHON_SETTINGS[name].tunable
    ]
    details = ", ".join([*["a network" if "network" in fitted else "fitted weights"] * bool(fitted), *plain])
    return recipe["method"] + (f" with {details}" if details else "")


def _time(recipe: Mapping[str, Any], lesson: Lesson) -> float:
    pipeline, times = Pipeline(recipe_of(recipe), until=Stage.CLEAN), []
    for _ in range(4):
        started = perf_counter()
        pipeline.mask_of(pipeline.view_of(lesson.image, lesson.bit_depth))
        times.append(perf_counter() - started)
    return 1000 * min(times)
