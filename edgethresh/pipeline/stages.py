"""One frame's way through the stages: grey, prepare, method, finish."""

from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from edgethresh.kernels.masks.components import erase_components
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.job import Job
from edgethresh.pipeline.arrays import check_image, check_out, has_adjacent_columns
from edgethresh.pipeline.colour import luma_of
from edgethresh.pipeline.global_stage import GlobalStage
from edgethresh.pipeline.measure import measure
from edgethresh.pipeline.preparation import Preparation
from edgethresh.pipeline.recipe import MANUAL_METHODS, Recipe
from edgethresh.pipeline.region import Region, fill_outside, region_of
from edgethresh.pipeline.scale import Scale, choose_scale
from edgethresh.pipeline.steady import Steadier
from edgethresh.result import Result, Threshold

STAGES = ("grey", "prepare", "method", "finish")

_SPECK_COLOURS = {"white": (255,), "black": (0,), "both": (255, 0)}


class Stages:
    """Serves one caller at a time. It compiles a kernel when it first needs it."""

    def __init__(self, recipe: Recipe, workspace: Workspace) -> None:
        self.recipe = recipe
        self.workspace = workspace
        self.grey: np.ndarray | None = None
        self.clock: tuple[float, ...] = ()
        """When the last frame entered each of the `STAGES`, and left the last."""
        self._settings = recipe.values
        self._preparation = Preparation(recipe, workspace)
        self._global = GlobalStage(recipe, workspace) if recipe.method.family == "global" else None
        self._local = partial(recipe.method.function, **recipe.parameters)
        self._steadier = Steadier(recipe["deadband"]) if recipe["deadband"] else None
        self._flip = 255 if recipe["invert"] else 0
        self._classes = recipe.values.get("classes", 2)

    def reset(self) -> None:
        self.grey = None
        if self._global:
            self._global.histograms.reset()
        if self._steadier:
            self._steadier.reset()

    def result(self, image: Any, out: Any, streaming: bool, bit_depth: int | None = None) -> Result:
        started = perf_counter()
        grey, scale = self.to_grey(image, bit_depth)
        mask, canvas = self._canvas(out, grey, np.uint8)
        converted = perf_counter()
        job, region = self._job(grey, canvas)
        prepared = perf_counter()

        result = Result(
            mask, self.recipe.method.name, classes=self._classes, palette=self._settings["palette"]
        )
        steadier = self._steadier if streaming else None
        if self._global:
            found = self._global.run(job, grey.shape, region, streaming, steadier)
            result.thresholds = self._global.in_input_units(found, scale).values
            result.normalized, result.separability = found.normalized, found.separability
            result.fallback = found.fallback
            job.low_contrast = found.low_contrast
        elif steadier:
            steadier.settle(job, self._local)
        else:
            self._local(job)
        result.low_contrast = job.low_contrast
        decided = perf_counter()

        self._finish(job, region, canvas, mask)
        if self._settings["measure"]:
            origin = (region[1].start, region[0].start)
            result.measurements = measure(
                job.out, origin, (len(grey), grey.shape[1]), self.recipe, self.workspace
            )
        self.grey, self.clock = grey, (started, converted, prepared, decided, perf_counter())
        result.process_ms = result.latency_ms = (self.clock[-1] - started) * 1000
        return result

    def mask(self, image: Any, out: Any) -> np.ndarray:
        """A still picture's mask, without the work that only a result needs."""
        grey, _ = self.to_grey(image)
        mask, canvas = self._canvas(out, grey, np.uint8)
        job, region = self._job(grey, canvas)
        if self._global and self.recipe.method.name in MANUAL_METHODS:
            self._global.apply_manual(job)
        else:
            self._decide_still(job, grey.shape, region)
        self._finish(job, region, canvas, mask)
        return mask

    def surface(self, image: Any, out: Any) -> np.ndarray:
        grey, scale = self.to_grey(image)
        surface, canvas = self._canvas(out, grey, np.float32)
        job, region = self._job(grey, canvas)
        job.flip = 0
        self._decide_still(job, grey.shape, region)
        if job.grey is not grey and self.recipe.method.name == "otsu-2d":
            job.out += grey[region].astype(np.int16) - job.grey  # it is the 3x3 mean that is compared
        if scale:
            scale.surface_to_input(job.out)
        fill_outside(canvas, region, np.inf)
        if canvas is not surface:
            surface[:] = canvas
        return surface

    def threshold(self, image: Any) -> Threshold:
        assert self._global
        grey, scale = self.to_grey(image)
        job, region = self._job(grey, grey)
        return self._global.in_input_units(self._global.find(job.grey, grey.shape, region), scale)

    def to_grey(self, image: Any, bit_depth: int | None = None) -> tuple[np.ndarray, Scale | None]:
        """8-bit grey with adjacent columns, which may be `image` itself, and the scale that led to it."""
        settings = self._settings
        plane = image = check_image(image)
        scale = choose_scale(image, settings["levels"], bit_depth)
        if self._global:
            scale = self._global.adopt(scale)
        if image.ndim == 3:
            plane = luma_of(image, settings["luma"], settings["order"], self.workspace)
        if scale is None and plane.strides[1] == 1:
            return plane, None
        grey = self.workspace.buffer("grey", plane.shape, np.uint8)
        if scale:
            scale.apply(plane, grey)
        else:
            grey[:] = plane
        return grey, scale

    def _canvas(self, out: Any, grey: np.ndarray, dtype: type) -> tuple[np.ndarray, np.ndarray]:
        """The array to hand back, and the one to work in: the same, if a kernel can write to it."""
        if out is None:
            out = np.empty(grey.shape, dtype)
            return out, out
        out = check_out(out, grey.shape, dtype)
        if type(out) is np.ndarray and has_adjacent_columns(out) and not np.may_share_memory(out, grey):
            return out, out
        return out, self.workspace.buffer("canvas", grey.shape, dtype)

    def _job(self, grey: np.ndarray, canvas: np.ndarray) -> tuple[Job, Region]:
        region = region_of(self._settings["roi"], grey.shape)
        if self._preparation.is_needed:
            grey, canvas = self._preparation(grey, region), canvas[region]
        return Job(grey, canvas, self.workspace, self._flip), region

    def _decide_still(self, job: Job, shape: tuple[int, ...], region: Region) -> None:
        if self._global:
            self._global.run(job, shape, region, False, None)
        else:
            self._local(job)

    def _finish(self, job: Job, region: Region, canvas: np.ndarray, mask: np.ndarray) -> None:
        if self._settings["min_area"]:
            # What fills the whole picture is no speck.
            least = min(self._settings["min_area"], job.out.size)
            for colour in _SPECK_COLOURS[self._settings["specks"]]:
                erase_components(job.out, colour, least, self.workspace)
        if self._settings["roi"]:
            fill_outside(canvas, region, 0)
        if canvas is not mask:
            mask[:] = canvas
