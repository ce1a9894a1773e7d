"""The functions for single pictures. They keep no history, and any thread may call them."""

import threading
from functools import lru_cache
from typing import Any

import cv2
import numpy as np

from edgethresh.errors import SettingError, suggest
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.catalogue import DEFAULT_METHOD
from edgethresh.methods.solve import solve
from edgethresh.pipeline.arrays import check_histogram, check_image, check_out
from edgethresh.pipeline.colour import luma_of
from edgethresh.pipeline.recipe import Recipe, resolve
from edgethresh.pipeline.stages import Stages
from edgethresh.result import Threshold

_KEPT_RECIPES = 32
_KEPT_PIXELS = 1 << 24
"""Scratch memory for a larger picture is given back at once."""


def binarize(
    image: np.ndarray, method: str = DEFAULT_METHOD, *, out: np.ndarray | None = None, **settings: Any
) -> np.ndarray:
    """The mask of `image`: uint8 (H, W), 255 where a pixel is above its threshold and 0 elsewhere.

    `image` is grey or BGR, and uint8, uint16 or float. `edgethresh methods` lists the settings.

    >>> binarize(np.array([[10, 20, 200]], np.uint8), "otsu").tolist()
    [[0, 0, 255]]
    """
    stages = _stages_for(method, settings)
    mask = stages.mask(image, out)
    _tidy(stages, mask)
    return mask


def threshold(
    image: np.ndarray | None = None, method: str = "otsu", *, histogram: Any = None, **settings: Any
) -> Threshold:
    """A global method's threshold for `image`, or for a `histogram` of 256 counts in its place.

    >>> threshold(np.array([[10, 20, 200]], np.uint8), "otsu").value
    109.5
    """
    if histogram is not None and isinstance(image, str):
        image, method = None, image
    if (image is None) == (histogram is None):
        raise TypeError("threshold needs either an image or histogram=, and not both.")
    stages = _stages_for(method, settings)
    recipe = stages.recipe
    if recipe.method.family != "global" or recipe["tiles"]:
        subject = f"{method} with tiles" if recipe.method.family == "global" else method
        raise SettingError(
            f"The threshold of {subject} varies across the picture. Call threshold_map.", "method"
        )
    if image is None:
        return _from_histogram(recipe, histogram)
    found = stages.threshold(image)
    _tidy(stages, np.asarray(image))
    return found


def threshold_map(
    image: np.ndarray, method: str = DEFAULT_METHOD, *, out: np.ndarray | None = None, **settings: Any
) -> np.ndarray:
    """Each pixel's threshold, as float32 (H, W). The mask of a grey image is `image > surface`.

    >>> threshold_map(np.full((1, 2), 100, np.uint8), "sauvola").tolist()
    [[80.0, 80.0]]
    """
    stages = _stages_for(method, settings)
    if stages.recipe.method.name == "band" or stages.recipe.values.get("classes", 2) > 2:
        raise SettingError(
            f"{method} gives several thresholds here, and no surface. Call threshold.", "method"
        )
    surface = stages.surface(image, out)
    _tidy(stages, surface)
    return surface


def quantize(
    image: np.ndarray, thresholds: Any, *, out: np.ndarray | None = None, **settings: Any
) -> np.ndarray:
    """Each pixel's class, as uint8 (H, W): how many of `thresholds` it exceeds. Takes `luma` and `order`.

    >>> quantize(np.array([[10, 80, 81, 200]], np.uint8), (80, 177)).tolist()
    [[0, 0, 1, 2]]
    """
    recipe = _input_stages("quantize", settings, ("luma", "order")).recipe
    cuts = _check_cuts(thresholds)
    plane = check_image(image)
    out = np.empty(plane.shape[:2], np.uint8) if out is None else check_out(out, plane.shape[:2], np.uint8)
    if plane.ndim == 3:
        plane = luma_of(plane, recipe["luma"], recipe["order"], Workspace())
    if plane.dtype == np.uint8:
        out[:] = cv2.LUT(plane, np.searchsorted(cuts, np.arange(256)).astype(np.uint8))
    else:
        for row, labels in zip(plane, out, strict=True):
            labels[:] = np.searchsorted(cuts, np.fmax(row, -np.inf, dtype=np.float64))
    return out


def to_grey(image: np.ndarray, *, out: np.ndarray | None = None, **settings: Any) -> np.ndarray:
    """The 8-bit grey picture that the methods see. Takes `luma`, `order` and `levels`.

    >>> to_grey(np.array([[[0, 0, 255]]], np.uint8)).tolist()
    [[76]]
    """
    stages = _input_stages("to_grey", settings, ("luma", "order", "levels"))
    grey, _ = stages.to_grey(image)
    out = np.empty(grey.shape, np.uint8) if out is None else check_out(out, grey.shape, np.uint8)
    out[:] = grey
    _tidy(stages, out)
    return out


class _ThreadState(threading.local):
    """Reuses checked settings and scratch memory, so that a loop of calls is as fast as a `Binarizer`."""

    def __init__(self) -> None:
        workspace_for = lru_cache(maxsize=2)(Workspace)

        def build(method: str, /, **settings: Any) -> Stages:
            recipe = resolve(method, settings)
            return Stages(recipe, workspace_for(recipe["threads"]))

        self.build = build
        self.recall = lru_cache(_KEPT_RECIPES, typed=True)(build)


_state = _ThreadState()


def _stages_for(method: str, settings: dict[str, Any]) -> Stages:
    if "flat_field" not in settings and "mask" not in settings:  # a file or an array may have changed
        try:
            return _state.recall(method, **settings)
        except TypeError:  # a list cannot be a key
            pass
    return _state.build(method, **settings)


def _tidy(stages: Stages, picture: np.ndarray) -> None:
    if picture.size > _KEPT_PIXELS:
        stages.workspace.release()


def _input_stages(caller: str, settings: dict[str, Any], known: tuple[str, ...]) -> Stages:
    for name in settings:
        if name not in known:
            raise SettingError(f"{caller} has no setting {name!r}. {suggest(name, known)}", name)
    return _stages_for("otsu", settings)


def _check_cuts(thresholds: Any) -> np.ndarray:
    try:
        cuts = np.array(
            thresholds.values if isinstance(thresholds, Threshold) else thresholds, float, ndmin=1
        )
    except (TypeError, ValueError):
        cuts = np.empty(0)
    if cuts.ndim != 1 or not 0 < len(cuts) < 256 or np.isnan(cuts).any() or (np.diff(cuts) < 0).any():
        raise SettingError(f"thresholds must be 1 to 255 rising numbers, not {thresholds!r}.", "thresholds")
    return cuts


def _from_histogram(recipe: Recipe, histogram: Any) -> Threshold:
    parameters = recipe.parameters
    for name in recipe.given.keys() - parameters.keys():
        raise SettingError(f"{name} needs the picture itself. Pass an image, or drop {name}.", name)
    return solve(recipe.method, parameters, check_histogram(histogram, recipe.method.name == "otsu-2d"))
