"""Takes a frame through the stages that `stages.py` lists."""

from copy import copy
from itertools import pairwise
from time import perf_counter
from typing import Any

import numpy as np

from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.measures.blank import is_blank
from edgethresh.measures.measure import Locating, Measure
from edgethresh.pictures.arrays import check_image
from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.view import View
from edgethresh.pictures.yuv import YuvImage
from edgethresh.pipeline.canvas import Canvas
from edgethresh.pipeline.recipe import Recipe
from edgethresh.results.measurements import Measurements
from edgethresh.results.result import Result, Threshold
from edgethresh.state.stage import Stage
from edgethresh.state.stream import StreamState
from edgethresh.steps.counted_mask import CountedMask
from edgethresh.steps.non_finite import fill_holes_in
from edgethresh.steps.step import Cleaning, PlaneMaker, Preparation
from edgethresh.steps.thresholding import Thresholding
from edgethresh.steps.values import Mask, Plane

_TIMED_PARTS = ("grey", "prepare", "method", "finish")
"""The names under which `stage_ms` and the metrics report the parts of `Pipeline.run`."""


class Pipeline:
    """A recipe with its files loaded and its buffers. It serves one caller at a time.

    `run` is the whole way of a stream's frame. The other public methods go a part of that way, for a still
    picture. A kernel is compiled when it is first needed.
    """

    def __init__(
        self, recipe: Recipe, workspace: Workspace | None = None, until: Stage = Stage.LOCATE
    ) -> None:
        """The steps of the stages after `until` are left out, so their files are not read."""
        self.recipe, self.workspace = recipe, workspace or Workspace(recipe.threads)

        def loaded(stage: Stage) -> list[Any]:
            steps = [
                copy(step) for step in recipe.stages[stage] if stage <= until
            ]  # the recipe may be shared
            for step in steps:
                step.load(recipe.decoding)
            return steps

        self._selection: CountedMask | None = next(iter(loaded(Stage.SELECT)), None)
        self._plane_maker: PlaneMaker = recipe.stages[Stage.PLANE][0]
        self._preparations: list[Preparation] = loaded(Stage.PREPARE)
        self._thresholding: Thresholding = recipe.stages[Stage.THRESHOLD][0]
        self._cleanings: list[Cleaning] = loaded(Stage.CLEAN)
        self._measures: list[Measure] = loaded(Stage.MEASURE)
        self._locatings: list[Locating] = loaded(Stage.LOCATE)
        self._geometry = Geometry((0, 0))
        self._still_state = StreamState()
        self._clock: tuple[float, ...] = ()
        self.last: tuple[View, Plane] | None = None
        """The view and the prepared plane of the last `run`. They are valid until the next."""

    def run(self, image: Any, state: StreamState, out: Any = None, bit_depth: int | None = None) -> Result:
        """Returns the result of the frame that `state` has begun."""
        started = perf_counter()
        view = self.view_of(image, bit_depth, state)
        frame = (
            view.copy_of_frame() if self.recipe.keep_frame else None
        )  # first, since `out` may be the frame
        plane = self.plane_of(view, state)
        had_plane = perf_counter()
        self._prepare(plane, view)
        prepared = perf_counter()
        canvas = Canvas(out, np.uint8, plane, view)
        mask = self._thresholding.mask_of(plane, canvas.working, view, state, wants_report=True)
        thresholded = perf_counter()
        for cleaning in self._cleanings:
            cleaning.apply(mask.pixels, view)
        measurements = self._measure(mask, view, state) if self._measures else None
        result = self._result_of(canvas.finish(view.geometry, 0), mask)
        finished = perf_counter()
        result.measurements, result.frame, result.time = measurements, frame, state.time
        result.process_ms = result.latency_ms = (finished - started) * 1000
        self._clock, self.last = (started, had_plane, prepared, thresholded, finished), (view, plane)
        return result

    def stage_ms(self) -> dict[str, float]:
        """Returns the milliseconds that each part of the last `run` took."""
        spans = zip(_TIMED_PARTS, pairwise(self._clock), strict=False)
        return {name: (ended - began) * 1000 for name, (began, ended) in spans}

    def view_of(self, image: Any, bit_depth: int | None = None, state: StreamState | None = None) -> View:
        """Checks a frame and returns its view. Without `state` it is a still picture."""
        image = image if type(image) is YuvImage else check_image(image)
        if (size := (image.shape[1], image.shape[0])) != self._geometry.camera_size:
            self._geometry = self.recipe.geometry_for(size)
        if state is None:
            state = self._still_state
            state.reset()
        return View(image, self._geometry, self.recipe.decoding, self.workspace, state, bit_depth)

    def plane_of(self, view: View, state: StreamState | None = None) -> Plane:
        """Returns the plane before its preparation."""
        counted = self._selection.select(view) if self._selection else None
        return self._plane_maker.make(view, counted, state or self._still_state)

    def prepared_plane_of(self, view: View) -> Plane:
        """Returns the plane as the method sees it."""
        return self._prepare(self.plane_of(view), view)

    def threshold_of(self, view: View) -> Threshold:
        """Returns a global method's threshold."""
        return self._thresholding.threshold_of(self.prepared_plane_of(view), view)

    def surface_of(self, view: View, out: Any = None) -> np.ndarray:
        """Returns the threshold of each pixel of the upright frame."""
        plane = self.prepared_plane_of(view)
        canvas = Canvas(out, np.float32, plane, view)
        self._thresholding.surface_of(plane, canvas.working, view)
        return canvas.finish(view.geometry, np.inf)

    def mask_of(self, view: View, out: Any = None) -> tuple[np.ndarray, Mask]:
        """Returns the cleaned mask of the upright frame, and that of the working picture."""
        plane = self._prepare(self.plane_of(view), view)
        canvas = Canvas(out, np.uint8, plane, view)
        mask = self._thresholding.mask_of(plane, canvas.working, view, self._still_state, wants_report=False)
        for cleaning in self._cleanings:
            cleaning.apply(mask.pixels, view)
        return canvas.finish(view.geometry, 0), mask

    def _prepare(self, plane: Plane, view: View) -> Plane:
        if plane.deep_with_holes is not None:
            fill_holes_in(plane, plane.deep_with_holes)
        for preparation in self._preparations:
            preparation.apply(plane, view)
        return plane

    def _measure(self, mask: Mask, view: View, state: StreamState) -> Measurements:
        if is_blank(mask, self.recipe.method):
            found = Measurements(**{measure.name: measure.nothing for measure in self._measures})
        else:
            found = Measurements(
                **{measure.name: measure.take(mask, view, state) for measure in self._measures}
            )
        for locating in self._locatings:
            found = locating.locate(found, view)
        return found

    def _result_of(self, pixels: np.ndarray, mask: Mask) -> Result:
        method = self.recipe.method
        result = Result(pixels, method.name, classes=method.classes, palette=self.recipe.palette)
        result.low_contrast = mask.low_contrast
        if found := mask.threshold:
            result.thresholds, result.normalized = found.values, found.normalized
            result.separability, result.fallback = found.separability, found.fallback
        return result
