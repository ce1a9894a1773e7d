"""Every method, by name."""

from edgethresh.errors import SettingError, suggest
from edgethresh.methods.auto.method import Auto
from edgethresh.methods.histogram import clustering, entropy, manual, otsu_2d, shape
from edgethresh.methods.method import Method
from edgethresh.methods.window import bernsen, gaussian, histograms, strokes, sums

_LISTED: tuple[type[Method], ...] = (
    Auto,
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
    "global": "Global: one threshold for the frame, from its histogram",
    "local": "Local: a threshold for each pixel, from the window around it",
}
FIRST_COMPARED = (Auto, clustering.Otsu, sums.Sauvola, bernsen.Bernsen)
"""They differ most, so the page offers them side by side."""

_SPELLINGS = METHODS | {alias: method for method in _LISTED for alias in method.aliases}


def find_method(name: object) -> type[Method]:
    if not isinstance(name, str) or name not in _SPELLINGS:
        raise SettingError(f"There is no method {name!r}. {suggest(name, _SPELLINGS)}", "method")
    return _SPELLINGS[name]
