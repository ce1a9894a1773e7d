"""`teach` fits a simple recipe and a network, and chooses between them by cross-validation."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from edgethresh.errors import SettingError
from edgethresh.pipeline import keywords
from edgethresh.pipeline.keywords import MethodName, Unpack
from edgethresh.settings.spelling import with_keys
from edgethresh.teaching.evidence import is_enough
from edgethresh.teaching.examples import Example, lessons_of
from edgethresh.teaching.hsv_box import fit_hsv_box
from edgethresh.teaching.labels import UNLABELLED, WANTED
from edgethresh.teaching.lessons import (
    Lesson,
    Settings,
    colours_of,
    count_contradicted,
    is_allowed,
    mean_score,
    recipe_of,
)
from edgethresh.teaching.network import NetworkRecipes
from edgethresh.teaching.report import Report, judge
from edgethresh.teaching.simple import SimpleRecipes

__all__ = ["Example", "learn", "teach", "warm_up"]

log = logging.getLogger(__name__)

Fold = tuple[list[Lesson], list[Lesson]]

_MAX_FOLDS = 3
_NETWORK_PENALTY, _ROW_PENALTY = 0.5, 0.25
"""A network must beat a simple recipe by this many points of score, and using the row must gain this many."""
_MAX_SPARSE_COVER, _THRESHOLD_PENALTY = 0.08, 2.0
"""A fixed threshold must beat `standout`, which follows the light, by this many points.

That holds for things that cover up to this share of the frame. Among larger ones `standout` may lose the dim
beside the bright. Masks show whether it does, but dabs cannot, so with dabs it takes the penalty itself.
"""
_IGNORED_SHARE = 0.85
"""A mask ignores a stroke if it is wrong on over this share of it. Less may be a slip of the brush."""
_CLEANUP_PENALTY = 1.5
"""Removing specks must gain this many points of score."""
_MIN_AREAS = (10, 30, 100, 300)
_QUICK_LUMA = {"luma": "bt601"}


class _Candidate(NamedTuple):
    """One kind of recipe."""

    recipe: Settings
    """This is its fit to all the lessons."""
    by_fold: Sequence[Settings]
    """These are its fits to each fold's training lessons."""
    penalty: float = 0.0
    uses_row: bool = False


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
    """Returns the recipe that the examples teach, with these `settings` in it, and a report on it."""
    given = {name: value for name, value in with_keys(settings).items() if value is not None}
    checked = recipe_of(given)
    kept = _QUICK_LUMA | checked.given | ({"method": checked.method.name} if "method" in given else {})
    lessons, kept = lessons_of(examples, kept)
    folds = list(_folds(lessons))
    chosen = _choose(lessons, folds, kept)
    best = _cleaned(chosen.recipe, lessons, kept)
    cleanup = {name: best[name] for name in best.keys() - chosen.recipe.keys()}
    checks = {
        lesson: lesson.counts_white(fitted | cleanup)
        for fitted, (_, unseen) in zip(chosen.by_fold, folds, strict=True)
        for lesson in unseen
    }
    method = recipe_of(best).method
    recipe = {"method": method.name} | {name: _plain(value) for name, value in best.items()}
    if "luma" not in given and (method.family == "colour" or "channel" in recipe):
        del recipe["luma"]
    return recipe, judge(recipe, lessons, checks)


def warm_up() -> None:
    """Compiles the kernels that teaching may need, for colour and for grey."""
    labels = np.pad(np.full((8, 8), WANTED, np.uint8), 8)
    for image in (labels, np.dstack([labels, ~labels, labels])):
        learn([Example(image, labels, "a drawn picture")], {})


def _choose(lessons: list[Lesson], folds: list[Fold], kept: Settings) -> _Candidate:
    """Returns the candidate that scores best, or a network if only that can follow the strokes."""
    everything = list(dict.fromkeys([*lessons, *(part for _, unseen in folds for part in unseen)]))
    colours, training_sets = colours_of(everything, kept), [lessons, *(seen for seen, _ in folds)]
    if kept.get("method") == "hsv":
        fits = [fit_hsv_box(seen, kept) for seen in training_sets]
        return _Candidate(fits[0], fits[1:])
    fits = list(map(SimpleRecipes(lessons, colours, kept).fit, training_sets))
    simple = _Candidate(fits[0], fits[1:])
    if not NetworkRecipes.go_with(kept) or is_enough(simple.recipe, lessons):
        return simple
    fitter, networks = NetworkRecipes(everything, colours, kept), []
    # One picture cannot show whether the thing keeps to its rows.
    for uses_row in (False, True) if sum(bool(each.sizes[0]) for each in lessons) > 1 else (False,):
        by_threshold = list(zip(*(fitter.fit(seen, uses_row) for seen in training_sets), strict=True))
        misplaced = _misplaced_method(by_threshold[-1][0], lessons)
        for recipe, *by_fold in by_threshold:
            penalty = _ROW_PENALTY * uses_row + _THRESHOLD_PENALTY * (recipe.get("method") == misplaced)
            networks.append(_Candidate(recipe, by_fold, _NETWORK_PENALTY + penalty, uses_row))
    scores = _net_scores([simple, *networks], lessons, folds)
    network = networks[int(np.argmax(scores[1:]))]
    is_simple_best = scores[0] >= scores.max()
    ignored = count_contradicted(lessons, simple.recipe, _IGNORED_SHARE)
    if is_simple_best and not ignored:
        return simple
    network = network._replace(recipe=fitter.corrected(network.recipe, lessons, network.uses_row))
    if is_simple_best and count_contradicted(lessons, network.recipe, _IGNORED_SHARE) >= ignored:
        return simple
    return network


def _misplaced_method(network: Settings, lessons: list[Lesson]) -> str:
    """Returns the one of the two thresholds that must clearly score better to be chosen, if either."""
    cover = np.mean([lesson.counts_white(network)[2] / lesson.sizes[2] for lesson in lessons])
    if cover <= _MAX_SPARSE_COVER:
        return "fixed"
    return "standout" if any(lesson.is_dabbed for lesson in lessons) else ""


def _net_scores(candidates: Sequence[_Candidate], lessons: list[Lesson], folds: list[Fold]) -> np.ndarray:
    """Scores the candidates. A few held-out lessons give a noisy estimate, so the fit to all counts too."""
    parts = [lessons, *(unseen for _, unseen in folds)]
    scores = [
        [
            lesson.score_of(fitted)
            for fitted, part in zip([each.recipe, *each.by_fold], parts, strict=True)
            for lesson in part
        ]
        for each in candidates
    ]
    scored = [lesson for part in parts for lesson in part]
    return mean_score(scored, np.transpose(scores)) - [each.penalty for each in candidates]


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
    halves = []
    for side in (is_left, ~is_left):
        parts = (each._replace(places=each.places[side[each.places % len(side)]]) for each in lesson.strokes)
        strokes = [stroke for stroke in parts if stroke.places.size]
        halves.append(replace(lesson, labels=np.where(side, lesson.labels, UNLABELLED), strokes=strokes))
    return halves if all(half.sizes[:2].all() for half in halves) else [lesson]


def _cleaned(recipe: Settings, lessons: list[Lesson], kept: Settings) -> Settings:
    """Adds speck removal to the recipe if that scores clearly better. Dabs cannot show what is a speck."""
    cleanups = [{"min_area": area, "specks": "white"} for area in _MIN_AREAS]
    options = [recipe, *(recipe | cleanup for cleanup in cleanups if is_allowed(cleanup, kept))]
    if any(lesson.is_dabbed for lesson in lessons):
        return recipe
    scores = [[lesson.score(lesson.counts_white(option)) for lesson in lessons] for option in options]
    net_scores = np.mean(scores, axis=1)
    net_scores[1:] -= _CLEANUP_PENALTY + 0.3 * np.arange(len(options) - 1)
    return options[int(np.argmax(net_scores))]


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
