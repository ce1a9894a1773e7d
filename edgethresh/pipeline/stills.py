"""The functions for single pictures. They keep no history, and any thread may call them."""

import threading
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike

from edgethresh.errors import SettingError, brief, suggest
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.catalogue import DEFAULT_METHOD
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.pictures.arrays import check_histogram, check_out
from edgethresh.pictures.view import View
from edgethresh.pipeline.config_file import resolve_with_config
from edgethresh.pipeline.keywords import LumaSettings, MethodName, PlaneSettings, Settings, Unpack
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import LUMA_SETTINGS, PICTURE_SETTINGS, PLANE_SETTINGS
from edgethresh.results.result import Threshold
from edgethresh.settings.spelling import with_keys
from edgethresh.state.stage import Stage

_KEPT_RECIPES = 32
_KEPT_SAMPLES = 1 << 24
"""Scratch memory is given back at once for a picture whose pixels times channels are more than this."""


def binarize(
    image: np.ndarray,
    method: MethodName | None = None,
    *,
    out: np.ndarray | None = None,
    **settings: Unpack[Settings],
) -> np.ndarray:
    """Returns the mask of `image` as uint8 (H, W): 255 where a pixel is above its threshold, and else 0.

    `image` is grey or BGR, and uint8, uint16 or float. `edgethresh methods` lists the settings.

    >>> binarize(np.array([[10, 20, 200]], np.uint8), "otsu").tolist()
    [[0, 0, 255]]
    """
    pipeline = _pipeline_for(method, settings)
    return pipeline.mask_of(_view_of(image, pipeline), out)[0]


def threshold(
    image: np.ndarray | MethodName | None = None,
    method: MethodName = "otsu",
    *,
    histogram: ArrayLike | None = None,
    **settings: Unpack[Settings],
) -> Threshold:
    """Returns a global method's threshold for `image`, or for a `histogram` of 256 counts in its place.

    >>> threshold(np.array([[10, 20, 200]], np.uint8), "otsu").value
    109.5
    """
    if histogram is not None and isinstance(image, str):
        return threshold(None, image, histogram=histogram, **settings)
    if (image is None) == (histogram is None):
        raise TypeError("threshold needs either an image or histogram=, and not both.")
    pipeline = _pipeline_for(method, settings)
    solver = pipeline.recipe.method
    if not isinstance(solver, HistogramMethod) or solver.tiles:
        subject = f"{method} with tiles" if isinstance(solver, HistogramMethod) else method
        raise SettingError(
            f"The threshold of {subject} varies across the picture or with its colour. Call threshold_map.",
            "method",
        )
    if image is not None:
        return pipeline.threshold_of(_view_of(image, pipeline))
    for name in pipeline.recipe.given.keys() - {parameter.name for parameter in solver.parameters}:
        raise SettingError(f"{name} needs the picture itself. Pass an image, or drop {name}.", name)
    return solver.solve(check_histogram(histogram, solver.takes_joint_counts))


def threshold_map(
    image: np.ndarray,
    method: MethodName | None = None,
    *,
    out: np.ndarray | None = None,
    **settings: Unpack[Settings],
) -> np.ndarray:
    """Returns each pixel's threshold, as float32 (H, W). The mask of a grey image is `image > surface`.

    >>> threshold_map(np.full((1, 2), 100, np.uint8), "sauvola").tolist()
    [[80.0, 80.0]]
    """
    pipeline = _pipeline_for(method, settings)
    if not pipeline.recipe.method.has_surface or pipeline.recipe.method.classes > 2:
        raise SettingError(
            f"{method} gives several thresholds here, and no surface. Call threshold.", "method"
        )
    return pipeline.surface_of(_view_of(image, pipeline), out)


def quantize(
    image: np.ndarray,
    thresholds: Threshold | ArrayLike,
    *,
    out: np.ndarray | None = None,
    **settings: Unpack[LumaSettings],
) -> np.ndarray:
    """Returns each pixel's class as uint8 (H, W), which is the number of `thresholds` that it exceeds.

    >>> quantize(np.array([[10, 80, 81, 200]], np.uint8), (80, 177)).tolist()
    [[0, 0, 1, 2]]
    """
    pipeline, cuts = _input_pipeline("quantize", LUMA_SETTINGS, settings), _check_cuts(thresholds)
    plane = _view_of(image, pipeline).luma()
    out = np.empty(plane.shape, np.uint8) if out is None else check_out(out, plane.shape, np.uint8)
    if plane.dtype == np.uint8:
        out[:] = cv2.LUT(plane, np.searchsorted(cuts, np.arange(256)).astype(np.uint8))
    else:
        for row, labels in zip(plane, out, strict=True):
            labels[:] = np.searchsorted(cuts, np.fmax(row, -np.inf, dtype=np.float64))
    return out


def to_grey(
    image: np.ndarray, *, out: np.ndarray | None = None, **settings: Unpack[PlaneSettings]
) -> np.ndarray:
    """Returns the 8-bit plane that the methods see. It takes the settings that choose it, such as `luma`.

    >>> to_grey(np.array([[[0, 0, 255]]], np.uint8)).tolist()
    [[76]]
    """
    pipeline = _input_pipeline("to_grey", PLANE_SETTINGS, settings)
    grey = pipeline.plane_of(_view_of(image, pipeline)).pixels
    out = np.empty(grey.shape, np.uint8) if out is None else check_out(out, grey.shape, np.uint8)
    out[:] = grey
    return out


class _ThreadState(threading.local):
    """Reuses checked settings and scratch memory, so that a loop of calls is as fast as a `Binarizer`."""

    def __init__(self) -> None:
        workspace_for = lru_cache(maxsize=2)(Workspace)

        def build(method: str | None, /, **settings: Any) -> Pipeline:
            recipe = resolve_with_config(method, settings)
            return Pipeline(recipe, workspace_for(recipe.threads), until=Stage.CLEAN)

        self.build = build
        self.recall = lru_cache(_KEPT_RECIPES, typed=True)(build)


_state = _ThreadState()


def _pipeline_for(method: str | None, settings: Mapping[str, Any]) -> Pipeline:
    # A file or an array may have changed since the last call, so a pipeline that holds one is not reused.
    if "config" not in settings and PICTURE_SETTINGS.isdisjoint(settings):
        try:
            return _state.recall(method, **settings)
        except TypeError:  # a list cannot be a key, and a taught recipe has one
            with suppress(TypeError):
                frozen = {name: tuple(v) if isinstance(v, list) else v for name, v in settings.items()}
                return _state.recall(method, **frozen)
    return _state.build(method, **settings)


def _input_pipeline(caller: str, known: Collection[str], settings: Mapping[str, Any]) -> Pipeline:
    """Returns the pipeline for a function that takes only the settings `known`."""
    for name in with_keys(settings).keys() - known:
        raise SettingError(f"{caller} has no setting {name!r}. {suggest(name, known)}", name)
    return _pipeline_for(DEFAULT_METHOD, settings)


def _view_of(image: Any, pipeline: Pipeline) -> View:
    view = pipeline.view_of(image)
    if view.frame.size > _KEPT_SAMPLES:
        view.workspace = Workspace(pipeline.recipe.threads)  # its buffers go when the call ends
    return view


def _check_cuts(thresholds: Any) -> np.ndarray:
    try:
        cuts = np.array(
            thresholds.values if isinstance(thresholds, Threshold) else thresholds, float, ndmin=1
        )
    except (TypeError, ValueError):
        cuts = np.empty(0)
    if cuts.ndim != 1 or not 0 < len(cuts) < 256 or np.isnan(cuts).any() or (np.diff(cuts) < 0).any():
        raise SettingError(
            f"thresholds must be 1 to 255 rising numbers, not {brief(thresholds)}.", "thresholds"
        )
    return cuts
