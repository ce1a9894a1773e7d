"""Keeps a stream's masks from flickering, by a deadband around the method's threshold."""

from collections.abc import Callable, Mapping
from typing import Any

from edgethresh import kernels
from edgethresh.errors import SettingError
from edgethresh.methods.auto.method import Auto
from edgethresh.methods.memory import Memory
from edgethresh.methods.method import DegradeLevel
from edgethresh.settings.declaring import number
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class Steady(Step):
    """It asks the method for the threshold and makes the mask itself, so it comes before `Decide`."""

    goal, stage, group = Goal.RESULT, "method", "after"
    deadband = number(
        None,
        "In a stream, grey levels by which a pixel must cross the threshold to flip. "
        f"Default: {Auto.usual_deadband:g} for auto, else 0.",
        0,
        64,
        slider=(0, 20),
        of_streams=True,
    )

    @property
    def _width(self) -> float:
        return self.method.usual_deadband if self.deadband is None else self.deadband

    def is_on(self) -> bool:
        return self._width > 0

    def check(self) -> None:
        self.need_two_classes("deadband")
        if not self.method.has_surface:
            raise SettingError(
                f"deadband needs a single threshold, and {self.method.name} has two. Drop deadband.",
                "deadband",
            )

    def start(self, given: Mapping[str, Any]) -> None:
        self._memory = Memory(self._width)

    def run(self, piece: Workpiece) -> None:
        if not piece.streaming:
            return
        piece.is_decided = True
        threshold = self.method.threshold_to_steady(piece, self._memory)
        if threshold is None:
            return
        hold, history = self._memory.meet(piece.plane), self._memory.history
        is_level = isinstance(threshold, float)
        settle: Callable[..., None] = (
            kernels.steady.settle_level if is_level else kernels.steady.settle_surface
        )

        def work(band: int, first: int, end: int) -> None:
            settle(piece.plane, threshold, piece.out, first, end, history, hold, piece.flip)

        piece.workspace.in_bands(len(piece.plane), work)

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return self.dropped() if level is DegradeLevel.BARE else {}

    def reset(self) -> None:
        self._memory.reset()
