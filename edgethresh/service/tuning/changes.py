"""The changes that can be made to a tuning. Each returns a new one, which the tuner checks and applies."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from edgethresh.methods.catalogue import METHODS, default_method, find_method
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, settings_of
from edgethresh.service.tuning.lessons import Lesson, Stroke, check_room
from edgethresh.service.tuning.tuning import Settings, Taught, Tuning, is_fitted
from edgethresh.settings.spelling import with_keys
from edgethresh.steps.frame.turn import Turn

_COLOUR_METHOD = next(method for method in METHODS.values() if method.requires)
_GROUPS_THAT_CHOOSE_THE_OBJECT = ("method", "colour", "histogram")


def with_all_settings(tuning: Tuning, method: str, settings: Settings) -> Tuning:
    """Replaces the method and every setting."""
    new = _by_hand(tuning, find_method(method).name, with_keys(settings))
    if (taught := tuning.taught) and taught.method == new.method:
        values = {k: new.declared[k].check(v) for k, v in new.settings.items() if k in taught.settings}
        if values == taught.settings:
            return replace(tuning, settings=new.settings)
    return new


def with_settings(tuning: Tuning, changed: Settings) -> Tuning:
    """Changes some settings. None puts one back to its default, and drops those that depend on it."""
    declared, settings = tuning.declared, dict(tuning.settings)
    changed = with_keys(changed)
    for name, value in changed.items():
        settings[name] = declared[name].check(value) if name in declared else value
        if name in declared and settings[name] == declared[name].default:
            del settings[name]
    settings = _without_idle(settings) | {name: settings[name] for name in changed if name in settings}
    required = find_method(tuning.method).requires
    if required and required not in settings:
        return with_method(replace(tuning, settings=settings, taught=None), default_method({}).name)
    # What was learnt depends on which way is up. It is learnt again, unless that would undo tuning by hand.
    is_turned = any(settings.get(name) != tuning.settings.get(name) for name in Turn.declared)
    is_as_taught = tuning.taught is not None and tuning.taught.settings.items() <= settings.items()
    return replace(
        tuning,
        settings=settings,
        needs_learning=tuning.needs_learning or (is_turned and is_as_taught),
        has_starter=tuning.has_starter and required not in changed,
    )


def with_method(tuning: Tuning, name: str) -> Tuning:
    """Switches the method, and leaves what was taught behind.

    The settings that mean the same to the new method stay. Its others are as they were when it was last used.
    """
    method = find_method(name)
    if method.name == tuning.method:
        return tuning
    old = untaught(tuning)
    declared = settings_of(method)
    shared = {key for key, setting in old.declared.items() if declared.get(key) == setting}
    settings = {key: v for key, v in _chosen(old).items() if key in shared and not is_fitted(declared[key])}
    settings |= {key: v for key, v in old.by_method.get(method.name, {}).items() if key not in shared}
    if not method.requires or method.requires in settings:
        return _by_hand(old, method.name, settings)
    settings = {key: v for key, v in settings.items() if declared[key].group != "colour"}
    starter = {method.requires: declared[method.requires].choices[:1]}
    return replace(_by_hand(old, method.name, settings | starter), has_starter=True)


def with_colour(tuning: Tuning, colour: str, is_added: bool) -> Tuning:
    """Finds this colour, alone or beside those chosen so far. The clean-up and the measurements stay."""
    key = str(_COLOUR_METHOD.requires)
    if tuning.method == _COLOUR_METHOD.name and not tuning.taught:
        settings = dict(tuning.settings)
    else:
        settings = {
            name: value
            for name, value in outlasting_teaching(tuning).items()
            if RECIPE_SETTINGS[name].group == "after" or RECIPE_SETTINGS[name].outlasts_teaching
        }
    others = _chosen(tuning).get(key, ()) if is_added else ()
    return _by_hand(tuning, _COLOUR_METHOD.name, settings | {key: (*others, colour)})


def with_stroke(tuning: Tuning, frame: Lesson, stroke: Stroke) -> Tuning:
    """Paints on a lesson, or on a frozen frame, which then becomes one."""
    lessons = {lesson.number: lesson for lesson in tuning.lessons}
    lesson = lessons.get(frame.number) or replace(frame, saved_labels=None, strokes=())
    lessons[frame.number] = replace(lesson, strokes=(*lesson.strokes, stroke))
    check_room([*lessons.values()])
    return _with_lessons(tuning, [*lessons.values()])


def without_last_stroke(tuning: Tuning) -> Tuning:
    if not (last := last_painted(tuning)):
        return tuning
    lessons = [replace(each, strokes=each.strokes[:-1]) if each is last else each for each in tuning.lessons]
    return _with_lessons(tuning, [each for each in lessons if each.strokes or each.saved_labels is not None])


def without_lesson(tuning: Tuning, number: int) -> Tuning:
    others = [lesson for lesson in tuning.lessons if lesson.number != number]
    return tuning if len(others) == len(tuning.lessons) else _with_lessons(tuning, others)


def without_lessons(tuning: Tuning) -> Tuning:
    return _with_lessons(tuning, [])


def with_taught(tuning: Tuning, method: str, learnt: Settings) -> Tuning:
    """Puts what was learnt in place of the settings that choose the object."""
    kept, before = outlasting_teaching(tuning), untaught(tuning)
    declared = settings_of(find_method(method))
    settings = {name: declared[name].check(value) for name, value in learnt.items() if name not in kept}
    replaced = {name: value for name, value in before.settings.items() if name not in kept}
    taught = Taught(method, settings, before.method, replaced)
    return replace(
        tuning,
        method=method,
        settings=settings | kept,
        taught=taught,
        needs_learning=False,
        has_starter=False,
    )


def untaught(tuning: Tuning) -> Tuning:
    """Takes back what teaching set, and brings back what that replaced."""
    if not (taught := tuning.taught):
        return tuning
    settings = {**taught.replaced_settings, **outlasting_teaching(tuning)}
    return replace(tuning, method=taught.replaced_method, settings=settings, taught=None)


def outlasting_teaching(tuning: Tuning) -> dict[str, Any]:
    """Returns the settings made by hand, but for those that choose the object, which the lessons now do."""
    taught, declared = tuning.taught.settings if tuning.taught else {}, tuning.declared
    return _without_idle(
        {
            name: value
            for name, value in tuning.settings.items()
            if value not in (taught.get(name), declared[name].default)
            and not is_fitted(declared[name])
            and declared[name].group not in _GROUPS_THAT_CHOOSE_THE_OBJECT
            and name != "invert"
        }
    )


def last_painted(tuning: Tuning) -> Lesson | None:
    painted = [lesson for lesson in tuning.lessons if lesson.strokes]
    return max(painted, key=lambda lesson: lesson.strokes[-1].serial, default=None)


def _with_lessons(tuning: Tuning, lessons: Sequence[Lesson]) -> Tuning:
    base = tuning if lessons else untaught(tuning)
    return replace(base, lessons=tuple(lessons), needs_learning=bool(lessons), verdict=None)


def _by_hand(tuning: Tuning, method: str, settings: Settings) -> Tuning:
    """Returns a tuning whose settings do not come from its lessons."""
    left = untaught(tuning)
    by_method = {**left.by_method, left.method: _chosen(left)}
    return Tuning(method, settings, tuning.exposure_locked, tuning.lessons, by_method=by_method)


def _chosen(tuning: Tuning) -> dict[str, Any]:
    """Returns the settings without a starter value, which nobody chose."""
    starter = find_method(tuning.method).requires if tuning.has_starter else None
    return _without_idle({name: value for name, value in tuning.settings.items() if name != starter})


def _without_idle(settings: Settings) -> dict[str, Any]:
    """Drops each setting that does nothing, because the one that it needs is off."""
    needs = {name: RECIPE_SETTINGS[name].needs for name in settings if name in RECIPE_SETTINGS}
    return {
        name: v for name, v in settings.items() if not (needed := needs.get(name)) or settings.get(needed)
    }
