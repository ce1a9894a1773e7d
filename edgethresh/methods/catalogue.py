"""Lists every method, and finds one by its name."""

from collections.abc import Collection, Mapping
from typing import Any

from edgethresh.errors import SettingError, brief, suggest
from edgethresh.methods.auto.method import Auto
from edgethresh.methods.colour.hsv import Hsv
from edgethresh.methods.colour.method import Colour
from edgethresh.methods.histogram import clustering, entropy, manual, otsu_2d, shape, standout
from edgethresh.methods.method import Method
from edgethresh.methods.window import bernsen, gaussian, histograms, strokes, sums
from edgethresh.settings.spelling import word_among

_LISTED: tuple[type[Method], ...] = (
    Auto,
    Colour,
    Hsv,
    manual.Fixed,
    manual.Band,
    clustering.Iterative,
    clustering.Otsu,
    clustering.MedianOtsu,
    clustering.Triclass,
    otsu_2d.Otsu2d,
    shape.Qir,
    shape.Quantile,
    shape.Valley,
    shape.Intermodes,
    clustering.MinError,
    entropy.Kapur,
    entropy.Yen,
    shape.Tsai,
    entropy.Huang,
    entropy.Li,
    shape.Triangle,
    clustering.Ght,
    standout.Standout,
    sums.Mean,
    gaussian.Gaussian,
    sums.Niblack,
    sums.Sauvola,
    sums.Wolf,
    sums.Nick,
    sums.Phansalkar,
    sums.Bradley,
    bernsen.Bernsen,
    strokes.ISauvola,
    strokes.Su,
    histograms.LocalOtsu,
    histograms.LocalMedian,
)
METHODS = {method.name: method for method in _LISTED}
DEFAULT_METHOD = Auto.name
FAMILIES = {
    "auto": "Nothing to tune",
    "colour": "Colour: each pixel is judged by its own colour",
    "global": "Global: the histogram gives one threshold for the whole frame",
    "local": "Local: each pixel gets a threshold from the window around it",
}
FIRST_COMPARED = (Auto, clustering.Otsu, sums.Sauvola, bernsen.Bernsen)
"""The page compares these methods by default, because they differ most."""

_SPELLINGS = METHODS | {alias: method for method in _LISTED for alias in method.aliases}


def find_method(name: object) -> type[Method]:
    if not (known := word_among(name, _SPELLINGS)):
        raise SettingError(f"There is no method {brief(name)}. {suggest(name, _SPELLINGS)}", "method")
    return _SPELLINGS[known]


def default_method(settings: Mapping[str, Any]) -> type[Method]:
    given = {name for name, value in settings.items() if hasattr(value, "shape") or value}
    return next((method for method in _LISTED if method.requires in given), Auto)


def methods_for(named: Collection[str]) -> list[type[Method]]:
    """Returns the methods that can run with the named settings. A colour method needs one of its own."""
    return [
        method
        for method in _LISTED
        if method.family != "colour"
        or method.requires in named
        or any(p.name in named for p in method.parameters)
    ]
