"""A method with its steps, and the check of a whole set of settings. This module loads no NumPy."""

from collections.abc import Mapping
from typing import Any

from edgethresh.errors import SettingError, suggest
from edgethresh.methods.catalogue import METHODS, default_method, find_method
from edgethresh.methods.method import Method
from edgethresh.pictures.geometry import Geometry, Size
from edgethresh.pipeline.stages import MEASURES, STAGES
from edgethresh.settings.declaring import Declared, choice, subset, switch, whole
from edgethresh.settings.setting import Setting
from edgethresh.settings.spelling import with_keys
from edgethresh.state.stage import Stage
from edgethresh.steps.plane.grey import Grey
from edgethresh.steps.step import Step

GROUPS = {
    "method": "Method",
    "colour": "Colour",
    "input": "Input",
    "before": "Before the method",
    "histogram": "Global methods",
    "after": "After the method",
}


class Recipe(Declared):
    """A method and its steps, with checked settings. It never changes, so threads may share it."""

    group = "after"
    measure = subset("Take these measurements from the white pixels.", *MEASURES, of_streams=True)
    palette = choice(
        "grey", "Show the classes in saved pictures in this way.", "grey", "colour", tunable=False
    )
    threads = whole(1, "Share each frame among this many threads.", 1, 64, tunable=False)
    keep_frame = switch(
        "In Python, give each result the picture that it came from.", tunable=False, of_streams=True
    )

    def __init__(self, method: type[Method], given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.given = dict(given)
        """The settings that the user gave, without defaults."""
        self.method = method(given)
        self.stages: dict[Stage, list[Any]] = {
            stage: [
                step for kind in kinds if kind.suits(method) and (step := kind(given, self.method)).is_on()
            ]
            for stage, kinds in STAGES.items()
        }
        """The steps that are on, stage by stage."""
        self.steps: list[Step] = [step for steps in self.stages.values() for step in steps]
        self.decoding = next(step.decoding for step in self.steps if isinstance(step, Grey))
        self.needs_colour = any(step.needs_colour() for step in self.steps)

    @property
    def values(self) -> dict[str, Any]:
        """Every setting, with defaults filled in."""
        return {name: setting.default for name, setting in self.settings.items()} | self.given

    @property
    def settings(self) -> Mapping[str, Setting]:
        return settings_of(type(self.method))

    def geometry_for(self, camera_size: Size) -> Geometry:
        """Returns how frames of that size are turned and cut. Raises `SettingError` if they do not fit."""
        geometry = Geometry(camera_size)
        for step in (*self.stages[Stage.TURN], *self.stages[Stage.CROP]):
            geometry = step.adjust(geometry)
        return geometry

    def first_difference(self, other: "Recipe") -> Stage | None:
        """Returns the first stage whose settings differ in the other recipe, or None if none does."""
        names = self.given.keys() | other.given.keys()
        differing = [name for name in names if not _is_same(self.given.get(name), other.given.get(name))]
        stages = [_STAGE_OF.get(name, Stage.THRESHOLD) for name in differing if name not in Recipe.declared]
        if self.method.name != other.method.name:
            stages.append(Stage.THRESHOLD)
        return min(stages, default=None)

    def changed(self, changes: Mapping[str, Any]) -> "Recipe":
        """Returns the recipe with these settings. A new `method` drops those that it does not take."""
        method = find_method(changes.get("method", self.method.name))
        taken = settings_of(method)
        return resolve(method.name, {k: v for k, v in (self.given | dict(changes)).items() if k in taken})


def resolve(method_name: object, settings: Mapping[str, Any]) -> Recipe:
    """Returns the recipe of a method, or of the default one. `SettingError` names the first wrong setting."""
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
    *colour_planes, _ = recipe.stages[Stage.PLANE]
    if len(colour_planes) > 1:
        first, second = (step.setting for step in colour_planes[:2])
        raise SettingError(f"{first} and {second} each choose what the method sees. Drop one.", second)
    for step in recipe.steps:
        step.check()
    return recipe


def settings_of(method: type[Method]) -> Mapping[str, Setting]:
    """Returns every setting that `method` takes, group by group."""
    return _SETTINGS[method]


def _gather_settings(method: type[Method]) -> dict[str, Setting]:
    steps = [step for kinds in STAGES.values() for step in kinds if step.suits(method)]
    owners: list[type[Declared]] = [*steps, method, Recipe]
    settings = [setting for owner in owners for setting in owner.declared.values()]
    return {setting.name: setting for group in GROUPS for setting in settings if setting.group == group}


def methods_taking(name: str) -> list[str]:
    return [method.name for method in METHODS.values() if name in settings_of(method)]


def _is_same(one: Any, other: Any) -> bool:
    """Two arrays count as different, since they do not compare to one truth value."""
    return one is other or (not hasattr(one, "shape") and not hasattr(other, "shape") and one == other)


def _unknown_setting(name: str, method: type[Method]) -> SettingError:
    if others := methods_taking(name):
        advice = f"Drop it, or choose a method that has it: {', '.join(others)}."
    else:
        advice = suggest(name, settings_of(method))
    return SettingError(f"{method.name} has no setting {name!r}. {advice}", name)


_STAGE_OF = {name: stage for stage, kinds in STAGES.items() for kind in kinds for name in kind.declared}
"""The stage of each step's settings. The settings of methods are not listed."""
_SETTINGS = {method: _gather_settings(method) for method in METHODS.values()}
PYTHON_SETTINGS = {name: setting for taken in _SETTINGS.values() for name, setting in taken.items()}
"""The settings of all methods. Where several methods declare a name, one declaration stands for all."""
FUNCTION_SETTINGS = frozenset(
    name for name, setting in PYTHON_SETTINGS.items() if setting.kind == "functions"
)
RECIPE_SETTINGS = {
    name: setting for name, setting in PYTHON_SETTINGS.items() if name not in FUNCTION_SETTINGS
}
"""Those of them that are also flags and config keys."""
PICTURE_SETTINGS = frozenset(name for name, setting in RECIPE_SETTINGS.items() if setting.kind == "picture")
LUMA_SETTINGS = ("rotate", "flip", "order", "luma")
"""The settings that turn a frame upright and grey, at its own depth."""
PLANE_SETTINGS = tuple(
    name for name, setting in RECIPE_SETTINGS.items() if setting.group in ("colour", "input")
)
"""The settings that choose the 8-bit plane of the whole frame."""
