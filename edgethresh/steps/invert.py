"""Swaps black and white. The method does that as it writes, so it costs no pass."""

from edgethresh.settings.declaring import switch
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class Invert(Step):
    goal, stage, group = Goal.MASK, "method", "after"
    invert = switch("Swap black and white.")

    def is_on(self) -> bool:
        return self.invert

    def run(self, piece: Workpiece) -> None:
        piece.flip = 255
