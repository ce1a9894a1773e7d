"""Runs the method, with the settings that every method takes."""

from __future__ import annotations

from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.methods.auto.method import Auto
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.methods.job import Job
from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.pictures.view import View
from edgethresh.results.result import Threshold
from edgethresh.settings.declaring import number, switch
from edgethresh.state.stream import StreamState
from edgethresh.steps.non_finite import paint_holes
from edgethresh.steps.step import Step
from edgethresh.steps.values import Mask, Plane


class Thresholding(Step):
    group = "after"
    invert = switch("Swap black and white. White is what gets measured.")
    deadband = number(
        None,
        "In a stream, a pixel flips only once it is this many grey levels past the threshold. "
        f"The default is {Auto.usual_deadband:g} for auto, and 0 for the other methods.",
        0,
        64,
        slider=(0, 20),
        of_streams=True,
    )

    def check(self) -> None:
        if not self.deadband:
            return
        self.need_two_classes("deadband")
        if not self.method.has_surface:
            raise SettingError(
                f"deadband needs a single threshold, and {self.method.name} has two. Drop deadband.",
                "deadband",
            )

    def mask_of(
        self, plane: Plane, out: np.ndarray, view: View, state: StreamState, wants_report: bool
    ) -> Mask:
        """Writes the plane's mask to `out`."""
        method, flip, stream = self._method_for(plane), 255 * self.invert, None if state.is_still else state
        job = Job(
            plane.pixels,
            out,
            view.workspace,
            flip,
            plane.counted,
            plane.found_no_strong_edges,
            stream,
            wants_report,
        )
        deadband = method.usual_deadband if self.deadband is None else self.deadband
        report = method.run_steadily(job, deadband) if deadband and stream else method.run(job)
        if plane.deep_with_holes is not None:
            paint_holes(out, plane.deep_with_holes, flip, method.has_surface)
        if not report:
            return Mask(out, plane)
        found = report.threshold
        if found and plane.scale:
            found = plane.scale.threshold_to_input(found)
        return Mask(out, plane, found, report.low_contrast)

    def surface_of(self, plane: Plane, out: np.ndarray, view: View) -> None:
        """Writes each pixel's threshold to the float32 array `out`, in the units of the input."""
        self._method_for(plane).run(_still_job(plane, out, view))
        if plane.scale:
            plane.scale.surface_to_input(out)

    def threshold_of(self, plane: Plane, view: View) -> Threshold:
        """Returns a global method's threshold in the units of the input, and makes no mask."""
        method = self._method_for(plane)
        assert isinstance(method, HistogramMethod)
        found = method.find_threshold(_still_job(plane, np.empty(0, np.uint8), view))
        return plane.scale.threshold_to_input(found) if plane.scale else found

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return {"deadband": None} if level is DegradeLevel.BARE and self.deadband else {}

    def _method_for(self, plane: Plane) -> Method:
        return self.method.on_scale(plane.scale) if plane.scale else self.method


def _still_job(plane: Plane, out: np.ndarray, view: View) -> Job:
    return Job(plane.pixels, out, view.workspace, 0, plane.counted, plane.found_no_strong_edges, None, False)
