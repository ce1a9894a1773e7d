"""A method with its steps, and the check of a whole set of settings. Loads no NumPy."""

from collections.abc import Mapping
from typing import Any

from edgethresh.errors import SettingError, suggest
from edgethresh.methods.catalogue import METHODS, default_method, find_method
from edgethresh.methods.method import Method
from edgethresh.pipeline.order import MEASURES, STEPS
from edgethresh.settings.declaring import Declared, choice, subset, whole
from edgethresh.settings.setting import Setting
from edgethresh.settings.spelling import with_keys
from edgethresh.steps.step import Step

GROUPS = {
    "method": "Method",
    "colour": "Colour",
    "input": "Input",
    "before": "Before the method",
    "histogram": "Global methods",
    "after": "After the method",
}
PLANE_GROUPS = ("method", "colour", "input")
"""Their settings may decide the plane before its preparation."""


class Recipe(Declared):
    """Checked settings. It never changes, so threads may share it."""

    group = "after"
    measure = subset("Numbers to take from the white pixels.", *MEASURES, of_streams=True)
    palette = choice("grey", "How saved pictures show classes.", "grey", "colour", tunable=False)
    threads = whole(1, "Threads that share a frame.", 1, 64, tunable=False)

    def __init__(self, method: type[Method], given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.given = dict(given)
        """Only what the user set."""
        self.method = method(given)
        self.steps = [step for kind in _steps_of(method) if (step := kind(given, self.method)).is_on()]
        self.needs_colour = any(step.needs_colour() for step in self.steps)
        self.shows_colour = any(step.shows_colour() for step in self.steps)

    @property
    def values(self) -> dict[str, Any]:
        """Every setting, with defaults filled in."""
        return {name: setting.default for name, setting in self.settings.items()} | self.given

    @property
    def settings(self) -> Mapping[str, Setting]:
        return settings_of(type(self.method))

    def changed(self, changes: Mapping[str, Any]) -> "Recipe":
        """With these settings, and perhaps another `method`, less what that one does not take."""
        method = find_method(changes.get("method", self.method.name))
        taken = settings_of(method)
        return resolve(method.name, {k: v for k, v in (self.given | dict(changes)).items() if k in taken})


def resolve(method_name: object, settings: Mapping[str, Any]) -> Recipe:
    """Check a method's name, or None, and its settings; a `SettingError` names the first that is wrong."""
    settings = with_keys(settings)
    method = default_method(settings) if method_name is None else find_method(method_name)
    declared = settings_of(method)
    for name in settings:
        if name not in declared:
            raise _unknown_setting(name, method)
    given = {
        name: declared[name].check(value)
        for name, value in settings.items()
        if not declared[name].is_unset_by(value)
    }
    for name, value in given.items():
        needed = declared[name].needs
        if needed and value != declared[name].default and not given.get(needed):
            raise SettingError(
                f"{name} does nothing without {needed}. Set {needed} too, or drop {name}.", name
            )
    if method.requires and not given.get(method.requires):
        expected = declared[method.requires].expects
        raise SettingError(f"The method {method.name} needs {method.requires}: {expected}.", "method")
    recipe = Recipe(method, given)
    recipe.method.check()
    for step in recipe.steps:
        step.check()
    return recipe


def settings_of(method: type[Method]) -> Mapping[str, Setting]:
    """Every setting that `method` takes, group by group."""
    return _SETTINGS[method]


def _gather_settings(method: type[Method]) -> dict[str, Setting]:
    owners: list[type[Declared]] = [*_steps_of(method), method, Recipe]
    settings = [setting for owner in owners for setting in owner.declared.values()]
    return {setting.name: setting for group in GROUPS for setting in settings if setting.group == group}


def methods_taking(name: str) -> list[str]:
    return [method.name for method in METHODS.values() if name in settings_of(method)]


def _steps_of(method: type[Method]) -> list[type[Step]]:
    return [step for step in STEPS if step.suits(method)]


def _unknown_setting(name: str, method: type[Method]) -> SettingError:
    if others := methods_taking(name):
        advice = f"Drop it, or choose a method that has it: {', '.join(others)}."
    else:
        advice = suggest(name, settings_of(method))
    return SettingError(f"{method.name} has no setting {name!r}. {advice}", name)


_SETTINGS = {method: _gather_settings(method) for method in METHODS.values()}
RECIPE_SETTINGS = {name: setting for taken in _SETTINGS.values() for name, setting in taken.items()}
"""Of all methods. Where several declare a name, one stands for all."""
PICTURE_SETTINGS = frozenset(name for name, setting in RECIPE_SETTINGS.items() if setting.kind == "picture")
