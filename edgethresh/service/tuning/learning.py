"""Learns settings from the lessons, or says what has yet to be painted."""

from collections.abc import Callable, Sequence
from functools import partial

from edgethresh.errors import SettingError
from edgethresh.pipeline.recipe import Recipe
from edgethresh.service.tuning import changes
from edgethresh.service.tuning.lessons import Lesson
from edgethresh.service.tuning.tuning import Tuning, Verdict


def learn_from(tuning: Tuning, recipe: Recipe) -> tuple[Callable[[Tuning], Tuning], Verdict]:
    """Returns the change that the lessons call for, and how it went. `recipe` is that of the tuning."""
    from edgethresh.teaching.teacher import learn

    declared = recipe.settings
    kept = {
        k: v for k, v in recipe.given.items() if not declared[k].tunable and declared[k].outlasts_teaching
    }
    kept |= changes.outlasting_teaching(tuning)
    try:
        if advice := _missing_paint(tuning.lessons, recipe):
            return changes.untaught, advice
        found, report = learn([lesson.example() for lesson in tuning.lessons], kept)
    except SettingError as error:
        return lambda unchanged: unchanged, Verdict(f"The lessons cannot be used. {error}", is_usable=False)
    learnt = {name: value for name, value in found.items() if name not in kept and name != "method"}
    change = partial(changes.with_taught, method=found["method"], learnt=learnt)
    return change, Verdict(report.summary, report.is_usable, str(report))


def _missing_paint(lessons: Sequence[Lesson], recipe: Recipe) -> Verdict | None:
    """Returns what to paint next, or None once the region holds strokes of both kinds."""
    from edgethresh.teaching.labels import UNWANTED, WANTED

    whole, inside = [], []
    for lesson in lessons:
        geometry = recipe.geometry_for(lesson.size)
        whole.append(geometry.upright(lesson.labels()))
        inside.append(whole[-1][geometry.region])
    for label, brush, subject in (
        (WANTED, "This", "the thing that you want"),
        (UNWANTED, "Not this", "something that is not it"),
    ):
        if not any(label in labels for labels in whole):
            return Verdict(f'Paint {subject}, with "{brush}".')
        if not any(label in labels for labels in inside):
            advice = "Paint inside it, or clear the region."
            return Verdict(f'Every "{brush}" stroke is outside the region. {advice}', is_usable=False)
    return None
