"""The settings that apply around every method, and the check of a whole set. Loads no NumPy."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from edgethresh.errors import SettingError, suggest
from edgethresh.methods.auto_catalogue import AUTO_DEADBAND
from edgethresh.methods.catalogue import METHODS, find_method
from edgethresh.methods.method import Method
from edgethresh.settings.setting import Setting

MAX_SIDE = 1 << 20
MANUAL_METHODS = ("fixed", "band")
"""Their parameters are the thresholds themselves, in the input's units."""

INPUT_SETTINGS = (
    Setting(
        "order", "choice", "bgr", "Channel order of colour arrays.", choices=("bgr", "rgb"), tunable=False
    ),
    Setting(
        "luma",
        "choice",
        "classic",
        "Colour to grey: 0.3 R + 0.59 G + 0.11 B, the quicker BT.601, or the largest channel.",
        choices=("classic", "bt601", "max"),
    ),
    Setting(
        "levels", "float", None, "Input range that maps to 256 levels.", parts=("low", "high"), tunable=False
    ),
)

PREPARATION_SETTINGS = (
    Setting(
        "roi",
        "int",
        None,
        "Work inside this rectangle alone; the mask is black outside it.",
        0,
        MAX_SIDE,
        parts=("x", "y", "width", "height"),
    ),
    Setting("flat_field", "picture", None, "Divide by this picture of a blank surface.", tunable=False),
    Setting("smooth", "choice", None, "Smooth first.", choices=("box", "gaussian", "median")),
    Setting("smooth_size", "int", 5, "Side of the smoothing window.", 3, 99, odd=True, slider=(3, 21)),
    Setting(
        "tophat", "choice", None, "Remove the background behind such objects.", choices=("bright", "dark")
    ),
    Setting(
        "tophat_size",
        "int",
        51,
        "Top-hat window; wider than the objects.",
        3,
        1023,
        odd=True,
        slider=(3, 201),
    ),
    Setting("stretch", "bool", False, "Stretch the contrast to the full range."),
    Setting(
        "stretch_clip",
        "float",
        0.0,
        "Per cent of pixels that stretch clips at each end.",
        0,
        49,
        slider=(0, 10),
    ),
)

HISTOGRAM_SETTINGS = (
    Setting("mask", "picture", None, "Count only the pixels where this picture is not black.", tunable=False),
    Setting(
        "edges", "choice", None, "Count only the pixels on strong edges.", choices=("gradient", "laplacian")
    ),
    Setting("percentile", "float", 99.7, "Edges are strong above this percentile.", 0, 100, slider=(80, 100)),
    Setting("edge_limit", "float", None, "Edges are strong above this, in place of a percentile.", 0, 2040),
    Setting("tiles", "int", None, "Solve tile by tile.", 1, 64, parts=("rows", "columns")),
    Setting("interpolate", "bool", False, "Blend the thresholds of tiles between their centres."),
    Setting(
        "histogram_update",
        "choice",
        "incremental",
        "In a stream, recount a part of each frame or all of it.",
        choices=("incremental", "full"),
    ),
)

FINISH_SETTINGS = (
    Setting("invert", "bool", False, "Swap black and white."),
    Setting("min_area", "int", 0, "Remove specks of fewer pixels than this.", 0, 10**9, slider=(0, 500)),
    Setting("specks", "choice", "both", "Which specks min_area removes.", choices=("both", "white", "black")),
    Setting(
        "deadband",
        "float",
        None,
        f"In a stream, grey levels by which a pixel must cross the threshold to flip. "
        f"Default: {AUTO_DEADBAND:g} for auto, else 0.",
        0,
        64,
        slider=(0, 20),
    ),
    Setting(
        "palette",
        "choice",
        "grey",
        "How saved pictures show classes.",
        choices=("grey", "colour"),
        tunable=False,
    ),
    Setting(
        "measure",
        "choices",
        (),
        "Numbers to take from the white pixels.",
        choices=("centroid", "blobs", "line"),
    ),
    Setting("max_blobs", "int", 5, "How many of the largest blobs to report.", 1, 100),
    Setting("line_bands", "int", 5, "Horizontal bands in which the line is sought.", 2, 32),
    Setting("threads", "int", 1, "Threads that share a frame.", 1, 64, tunable=False),
)

_NEEDS = {
    "smooth_size": "smooth",
    "tophat_size": "tophat",
    "stretch_clip": "stretch",
    "percentile": "edges",
    "edge_limit": "edges",
    "interpolate": "tiles",
}


def settings_of(method: Method) -> dict[str, Setting]:
    """Every setting that `method` takes, its own parameters first."""
    counting = [s for s in HISTOGRAM_SETTINGS if method.family == "global" or s.name == "histogram_update"]
    settings = (*method.parameters, *INPUT_SETTINGS, *PREPARATION_SETTINGS, *counting, *FINISH_SETTINGS)
    return {setting.name: setting for setting in settings}


def methods_taking(name: str) -> list[str]:
    return [method.name for method in METHODS.values() if name in settings_of(method)]


@dataclass(frozen=True)
class Recipe:
    """A method and a checked value for each of its settings."""

    method: Method
    given: Mapping[str, Any]
    """Only what the user set."""
    values: Mapping[str, Any]
    """Every setting, with defaults filled in."""

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    @property
    def parameters(self) -> dict[str, Any]:
        """The method's own."""
        return {parameter.name: self.values[parameter.name] for parameter in self.method.parameters}


def resolve(method_name: object, settings: Mapping[str, Any]) -> Recipe:
    """Check a method's name and its settings; a `SettingError` names the first that is wrong."""
    method = find_method(method_name)
    declared = settings_of(method)
    for name in settings:
        if name not in declared:
            raise _unknown_setting(name, method)
    given = {name: declared[name].check(value) for name, value in settings.items() if value is not None}
    values = {name: setting.default for name, setting in declared.items()} | given
    if values["deadband"] is None:
        values["deadband"] = AUTO_DEADBAND if method.family == "auto" else 0.0
    for name, needed in _NEEDS.items():
        if name in given and given[name] != declared[name].default and not values[needed]:
            raise SettingError(
                f"{name} does nothing without {needed}. Set {needed} too, or drop {name}.", name
            )
    _check_together(method, values)
    return Recipe(method, given, values)


def _unknown_setting(name: str, method: Method) -> SettingError:
    if others := methods_taking(name):
        advice = f"Drop it, or choose a method that has it: {', '.join(others)}."
    else:
        advice = suggest(name, settings_of(method))
    return SettingError(f"{method.name} has no setting {name!r}. {advice}", name)


def _check_together(method: Method, values: Mapping[str, Any]) -> None:
    if values["levels"] and values["levels"][0] >= values["levels"][1]:
        raise SettingError(f"levels must rise, as in (0, 4095), not {values['levels']}.", "levels")
    if values["roi"] and 0 in values["roi"][2:]:
        raise SettingError(f"roi needs a width and a height of at least 1, not {values['roi']}.", "roi")
    if "low" in values and values["low"] > values["high"]:
        raise SettingError(f"low ({values['low']:g}) is above high ({values['high']:g}). Swap them.", "low")
    if values.get("classes", 2) > 2:
        clashes = [name for name in ("tiles", "min_area", "measure", "deadband") if values[name]]
        for name in clashes + ["q"] * (values.get("q", 0.5) != 0.5):
            raise SettingError(f"{name} needs two classes. Drop either {name} or classes.", name)
    if method.name == "band" and values["deadband"]:
        raise SettingError("deadband needs a single threshold, and band has two. Drop deadband.", "deadband")
    if method.name in MANUAL_METHODS and values["tiles"]:
        raise SettingError(f"{method.name} is the same in every tile. Drop tiles.", "tiles")
