"""Run a global method on a histogram, under the conventions that all of them share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from edgethresh.kernels.histogram.solvers.otsu import separability, survey
from edgethresh.methods.cut import Cut
from edgethresh.methods.method import Method
from edgethresh.result import Threshold

# A frame is nearly flat when both hold. Noise with a deviation of 8 stays inside them; the second
# limit spares a small, clear object, which Otsu's classes overlook.
_FLAT_CLASS_GAP = 15
_FLAT_RANGE = 64

_SET_BY_USER = ("fixed", "band")


def solve(method: Method, parameters: Mapping[str, Any], counts: np.ndarray) -> Threshold:
    """The answer on the 256-level scale.

    `counts` is contiguous, non-negative int64[256]. For `otsu-2d` it may be [256, 256], by pixel and mean.
    """
    levels = counts if counts.ndim == 1 else counts.sum(axis=0)
    otsu, otsu_separability, class_gap, level_range = survey(levels)
    flat = class_gap < _FLAT_CLASS_GAP and level_range < _FLAT_RANGE
    if otsu < 0:
        return _answer(_cut_of_one_level(method, parameters, counts), 0.0, True)
    plain_otsu = method.name == "otsu" and parameters["classes"] == 2
    cut = None if plain_otsu else method.function(counts, **parameters)
    if cut is None:
        return Threshold((otsu,), (otsu / 255,), otsu_separability, 0, flat, not plain_otsu)
    return _answer(cut, separability(levels, np.array(cut.values, np.float64)), flat)


def warm_up(method: Method, parameters: Mapping[str, Any]) -> None:
    """Compile every kernel that `solve` may need with these parameters."""
    levels = np.arange(256)
    # Two clean peaks, so that every method goes all the way to an answer.
    counts = np.maximum(40 - abs(levels - 70), 0) ** 2 + np.maximum(50 - abs(levels - 180), 0) ** 2
    solve(method, parameters, np.diag(counts) if method.name == "otsu-2d" else counts)


def _cut_of_one_level(method: Method, parameters: Mapping[str, Any], counts: np.ndarray) -> Cut:
    if method.name in _SET_BY_USER:
        return method.function(counts, **parameters)
    classes = parameters.get("classes", 2)
    return Cut(tuple(256 * index / classes - 1 for index in range(1, classes)))


def _answer(cut: Cut, share: float, flat: bool) -> Threshold:
    normalized = tuple([value / 255 for value in cut.values])
    return Threshold(cut.values, normalized, share, cut.iterations, flat, False, dict(cut.details))
