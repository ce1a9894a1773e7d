"""Fills the black that white encloses."""

from edgethresh.kernels import masks
from edgethresh.settings.declaring import switch
from edgethresh.steps.step import Cleaning
from edgethresh.workpiece import Workpiece


class FillHoles(Cleaning):
    fill_holes = switch("Fill the black that white encloses.")

    def is_on(self) -> bool:
        return self.fill_holes

    def check(self) -> None:
        self.need_two_classes("fill_holes")

    def run(self, piece: Workpiece) -> None:
        masks.components.fill_holes(piece.out, piece.workspace)
