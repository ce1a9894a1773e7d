"""Checks the user's examples, and turns them into lessons at the working size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgethresh.errors import SettingError
from edgethresh.pictures.arrays import check_image
from edgethresh.pictures.yuv import Image, YuvImage
from edgethresh.teaching.dabs import grow_dabs, margin_for, trim_dabs
from edgethresh.teaching.labels import UNLABELLED, understand_labels
from edgethresh.teaching.lessons import Lesson, Runner, Settings, colours_of, recipe_of
from edgethresh.teaching.strokes import strokes_in
from edgethresh.teaching.working_size import choose_work_width

MAX_LESSONS = 32
_MAX_DABBED_SHARE = 0.25
"""Labels that cover less of the picture than this are dabs."""


@dataclass(frozen=True)
class Example:
    image: Image
    labels: Any
    name: str
    """Error messages call the picture by this name."""
    bit_depth: int | None = None


def check_count(pictures: int) -> None:
    if not 0 < pictures <= MAX_LESSONS:
        raise SettingError(f"Teaching takes 1 to {MAX_LESSONS} pictures, not {pictures}.", "labels")


def lessons_of(examples: Sequence[Example], kept: Settings) -> tuple[list[Lesson], Settings]:
    """Returns the lessons, and the user's `kept` settings with the `work_width` that the lessons have."""
    check_count(len(examples))
    names = [example.name for example in examples]
    images = [e.image if isinstance(e.image, YuvImage) else check_image(e.image, e.name) for e in examples]
    marks = understand_labels([e.labels for e in examples], [image.shape for image in images], names)
    sizes = [(image.shape[1], image.shape[0]) for image in images]
    geometries = list(map(recipe_of(kept).geometry_for, sizes))
    marks = [geometry.upright(labels) for geometry, labels in zip(geometries, marks, strict=True)]
    if "work_width" not in kept:
        kept = kept | {"work_width": choose_work_width(geometries, marks, kept)}
    recipe, runner, lessons = recipe_of(kept), Runner(), []
    for example, image, size, upright in zip(examples, images, sizes, marks, strict=True):
        labels = recipe.geometry_for(size).working_labels(upright).copy()
        is_dabbed = bool(np.count_nonzero(labels != UNLABELLED) < _MAX_DABBED_SHARE * labels.size)
        lessons.append(Lesson(image, labels, is_dabbed, runner, example.bit_depth))
    _check_both_labels(lessons, kept)
    interpreted = _interpret_dabs([lesson for lesson in lessons if lesson.is_dabbed], kept)
    return [interpreted.get(lesson, lesson) for lesson in lessons if lesson.sizes[:2].any()], kept


def _check_both_labels(lessons: Sequence[Lesson], kept: Settings) -> None:
    wanted, unwanted, _ = np.sum([lesson.sizes for lesson in lessons], axis=0)
    place = " inside roi" if "roi" in kept else ""
    for total, kind, colour in ((wanted, "wanted", "white (255)"), (unwanted, "not wanted", "black (0)")):
        if not total:
            raise SettingError(f"The labels mark nothing{place} as {kind}. Paint some {colour}.", "labels")


def _interpret_dabs(lessons: Sequence[Lesson], kept: Settings) -> dict[Lesson, Lesson]:
    """Returns each dabbed lesson with its strokes noted, and its dabs trimmed and grown."""
    pictures = [*colours_of(lessons, kept).values()] or [lesson.plane(kept).copy() for lesson in lessons]
    margin = margin_for([lesson.labels for lesson in lessons])
    trim_dabs(pictures, [lesson.labels for lesson in lessons])
    interpreted = {}
    for picture, lesson in zip(pictures, lessons, strict=True):
        strokes = strokes_in(lesson.labels)
        grow_dabs(picture, lesson.labels)
        interpreted[lesson] = replace(lesson, margin=margin, strokes=strokes)
    return interpreted
