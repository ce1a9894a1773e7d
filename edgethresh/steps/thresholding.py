"""Runs the method, with the settings that every method takes."""

from typing import Any

from edgethresh.errors import SettingError
from edgethresh.methods.auto.method import Auto
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.methods.job import Job
from edgethresh.methods.method import DegradeLevel
from edgethresh.settings.declaring import number, switch
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class Thresholding(Step):
    goal, stage, group = Goal.THRESHOLD, "method", "after"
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

    def run(self, piece: Workpiece) -> None:
        piece.flip = 255 if self.invert and piece.goal >= Goal.MASK else 0
        state = None if piece.state.is_still else piece.state
        selection = piece.counted, piece.found_no_strong_edges
        job = Job(
            piece.plane, piece.out, piece.workspace, piece.flip, *selection, state, piece.goal is Goal.RESULT
        )
        method = self.method.on_scale(piece.scale) if piece.scale else self.method
        if piece.goal is Goal.THRESHOLD:
            assert isinstance(method, HistogramMethod)
            piece.found = method.find_threshold(job)
            return
        deadband = method.usual_deadband if self.deadband is None else self.deadband
        if report := method.run_steadily(job, deadband) if deadband and state else method.run(job):
            piece.found, piece.low_contrast = report

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return {"deadband": None} if level is DegradeLevel.BARE and self.deadband else {}
