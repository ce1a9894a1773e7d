"""`teach` fits simple recipes and weighted ones, and chooses between the two by cross-validation."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgethresh.errors import SettingError
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.arrays import check_image
from edgethresh.pictures.yuv import Image, YuvImage
from edgethresh.pipeline import keywords
from edgethresh.pipeline.keywords import MethodName, Unpack
from edgethresh.settings.spelling import with_keys
from edgethresh.teaching.dabs import grow_dabs, margin_for, trim_dabs
from edgethresh.teaching.labels import UNLABELLED, WANTED, understand_labels
from edgethresh.teaching.lessons import Lesson, colours_of, is_allowed, mean_score, recipe_of
from edgethresh.teaching.report import Report, judge
from edgethresh.teaching.simple import SimpleRecipes
from edgethresh.teaching.weighted import WeightedRecipes

log = logging.getLogger(__name__)

Settings = dict[str, Any]
Fold = tuple[list[Lesson], list[Lesson]]

MAX_LESSONS = 32
_MAX_FOLDS = 3
_MAX_DABBED_SHARE = 0.25
"""Labels that cover less of the picture than this are dabs."""
_WEIGHTS_PENALTY = 0.5
"""A weighted recipe must beat a simple one by this many points of score."""
_CLEANUP_PENALTY = 1.5
"""Removing specks must gain this many points of score."""
_MIN_AREAS = (10, 30, 100, 300)


@dataclass(frozen=True)
class Example:
    image: Image
    labels: Any
    name: str
    """Error messages call the picture by this name."""
    bit_depth: int | None = None


def teach(
    images: Sequence[np.ndarray] | np.ndarray,
    labels: Sequence[np.ndarray] | np.ndarray,
    *,
    method: MethodName | None = None,
    **settings: Unpack[keywords.Settings],
) -> dict[str, Any]:
    """Returns a recipe for `binarize(image, **recipe)` whose mask is white on objects like those labelled.

    In `labels`, 255 is wanted, 0 is not wanted, and any other value is unlabelled, so a few dabs will do.
    `settings`, such as `roi`, are kept. It logs what it chose, and warns if nothing tells the labels apart.

    >>> image = np.full((40, 60), 200, np.uint8)
    >>> image[10:30, 10:50] = 40
    >>> teach([image], [image < 100])["invert"]
    True
    """
    if isinstance(images, np.ndarray) and (images.ndim == 2 or images.shape[-1] <= 4) and images.ndim < 4:
        images, labels = [images], [labels] if isinstance(labels, np.ndarray) else labels
    if not all(isinstance(each, list | tuple | np.ndarray) for each in (images, labels)):
        raise SettingError("teach takes a list of pictures, and a list of their labels.", "labels")
    if len(images) != len(labels):
        counts = f"{len(images)} pictures and {len(labels)} labels"
        raise SettingError(f"There are {counts}. Give labels for each picture.", "labels")
    pairs = enumerate(zip(images, labels, strict=True), 1)
    examples = [Example(image, marks, f"picture {number}") for number, (image, marks) in pairs]
    recipe, report = learn(examples, {"method": method, **settings})
    log.log(logging.INFO if report.is_usable else logging.WARNING, "%s", report)
    return recipe


def learn(examples: Sequence[Example], settings: Mapping[str, Any]) -> tuple[Settings, Report]:
    given = {name: value for name, value in with_keys(settings).items() if value is not None}
    checked = recipe_of(given)
    kept = checked.given | ({"method": checked.method.name} if "method" in given else {})
    lessons = _lessons_of(examples, kept)
    folds = list(_folds(lessons))
    everything = list(dict.fromkeys([*lessons, *(part for _, unseen in folds for part in unseen)]))
    colours = colours_of(everything, kept)

    def fit(kind: SimpleRecipes | WeightedRecipes, seen: list[Lesson]) -> Settings:
        return _cleaned((kind.fit(seen) or {}) | kept, seen, kept)

    kinds: list[SimpleRecipes | WeightedRecipes] = [SimpleRecipes(everything, colours, kept)]
    if is_allowed({"weights_offset": 128.0}, kept) and "weights" not in kept:
        kinds.append(WeightedRecipes(everything, colours, kept))
    unseen = [lesson for _, part in folds for lesson in part]
    trials = [
        [*((fit(kind, seen), part) for seen, part in folds), (fit(kind, lessons), lessons)] for kind in kinds
    ]
    # A few held-out lessons give a noisy estimate, so the fit to all lessons counts too.
    scores = np.array(
        [[lesson.score_of(fitted) for fitted, part in each for lesson in part] for each in trials]
    )
    net_scores = mean_score(unseen + lessons, scores.T) - _WEIGHTS_PENALTY * np.arange(len(kinds))
    *checks, (best, _) = trials[int(np.argmax(net_scores))]
    recipe = {"method": recipe_of(best).method.name}
    recipe |= {name: _plain(value) for name, value in best.items()}
    return recipe, judge(
        recipe, lessons, unseen, [lesson.counts_white(fitted) for fitted, part in checks for lesson in part]
    )


def warm_up() -> None:
    """Compiles the kernels that teaching may need, for colour and for grey."""
    labels = np.pad(np.full((8, 8), WANTED, np.uint8), 8)
    for image in (labels, np.dstack([labels, ~labels, labels])):
        learn([Example(image, labels, "a drawn picture")], {})


def check_count(pictures: int) -> None:
    if not 0 < pictures <= MAX_LESSONS:
        raise SettingError(f"Teaching takes 1 to {MAX_LESSONS} pictures, not {pictures}.", "labels")


def _lessons_of(examples: Sequence[Example], kept: Settings) -> list[Lesson]:
    check_count(len(examples))
    workspace, lessons = Workspace(), []
    recipe = recipe_of(kept)
    names = [example.name for example in examples]
    images = [e.image if isinstance(e.image, YuvImage) else check_image(e.image, e.name) for e in examples]
    marks = understand_labels([e.labels for e in examples], [image.shape for image in images], names)
    for example, image, labels in zip(examples, images, marks, strict=True):
        geometry = recipe.geometry_for((image.shape[1], image.shape[0]))
        labels = geometry.working_labels(geometry.upright(labels))
        is_dabbed = bool(np.count_nonzero(labels != UNLABELLED) < _MAX_DABBED_SHARE * labels.size)
        lessons.append(Lesson(image, labels.copy(), is_dabbed, workspace, example.bit_depth))
    totals, place = (
        np.sum([lesson.sizes for lesson in lessons], axis=0),
        " inside roi" if "roi" in kept else "",
    )
    for total, kind, colour in zip(
        totals, ("wanted", "not wanted"), ("white (255)", "black (0)"), strict=False
    ):
        if not total:
            raise SettingError(f"The labels mark nothing{place} as {kind}. Paint some {colour}.", "labels")
    dabbed = [lesson for lesson in lessons if lesson.is_dabbed]
    pictures = [*colours_of(dabbed, kept).values()] or [each.plane(kept).copy() for each in dabbed]
    margin = margin_for([lesson.labels for lesson in dabbed])
    trim_dabs(pictures, [lesson.labels for lesson in dabbed])
    for picture, lesson in zip(pictures, dabbed, strict=True):
        grow_dabs(picture, lesson.labels)
    return [replace(lesson, margin=margin * lesson.is_dabbed) for lesson in lessons if lesson.sizes[:2].any()]


def _folds(lessons: list[Lesson]) -> Iterator[Fold]:
    """Yields each fold's training lessons and held-out lessons. Both hold some wanted pixels."""
    with_objects = [lesson for lesson in lessons if lesson.sizes[0]]
    without_objects = [lesson for lesson in lessons if not lesson.sizes[0]]
    if len(with_objects) == 1:
        with_objects = _halves(with_objects[0])
    count = min(len(with_objects), _MAX_FOLDS)
    for fold in range(count):
        unseen = with_objects[fold::count]
        seen = [lesson for lesson in with_objects if lesson not in unseen] or unseen
        yield seen + without_objects, unseen


def _halves(lesson: Lesson) -> list[Lesson]:
    """Splits a lesson at the median column of its wanted pixels. Each half has the other half unlabelled."""
    columns = np.nonzero(lesson.labels == WANTED)[1]
    is_left = np.arange(lesson.labels.shape[1]) < np.median(columns)
    halves = [
        replace(lesson, labels=np.where(side, lesson.labels, UNLABELLED)) for side in (is_left, ~is_left)
    ]
    return halves if all(half.sizes[:2].all() for half in halves) else [lesson]


def _cleaned(recipe: Settings, lessons: list[Lesson], kept: Settings) -> Settings:
    """Adds speck removal to the recipe if that scores clearly better. Dabs cannot show what is a speck."""
    cleanups = [{"min_area": area, "specks": "white"} for area in _MIN_AREAS]
    options = [recipe, *(recipe | cleanup for cleanup in cleanups if is_allowed(cleanup, kept))]
    if any(lesson.is_dabbed for lesson in lessons):
        return recipe
    whites = [np.array([lesson.counts_white(option) for option in options]).T for lesson in lessons]
    net_scores = mean_score(
        lessons, [lesson.score(white) for lesson, white in zip(lessons, whites, strict=True)]
    )
    net_scores[1:] -= _CLEANUP_PENALTY + 0.3 * np.arange(len(options) - 1)
    return options[int(np.argmax(net_scores))]


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
