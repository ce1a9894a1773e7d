"""Learns settings from the lessons, or says what has yet to be painted."""

from collections.abc import Sequence
from typing import Any

from edgethresh.pipeline.recipe import Recipe
from edgethresh.service.tuning.lessons import Lesson
from edgethresh.service.tuning.tuning import Settings, Verdict


def missing_paint(lessons: Sequence[Lesson], recipe: Recipe) -> Verdict | None:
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


def learn_from(lessons: Sequence[Lesson], kept: Settings) -> tuple[str, dict[str, Any], Verdict]:
    """Returns the method, the settings that go with it beside the `kept` ones, and how well they do."""
    from edgethresh.teaching.teacher import learn

    recipe, report = learn([lesson.example() for lesson in lessons], kept)
    learnt = {name: value for name, value in recipe.items() if name not in kept}
    return (
        learnt.pop("method"),
        learnt,
        Verdict(report.summary, report.is_usable, str(report)),
    )
