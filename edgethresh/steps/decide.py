"""The method's turn."""

from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class Decide(Step):
    goal, stage = Goal.THRESHOLD, "method"

    def run(self, piece: Workpiece) -> None:
        if not piece.is_decided:
            self.method.run(piece)
