"""The plane in 8 bits."""

from edgethresh.errors import SettingError
from edgethresh.scale import choose_scale
from edgethresh.settings.declaring import numbers
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece
from edgethresh.yuv import YuvImage


class Levels(Step):
    goal, stage, group = Goal.GREY, "grey", "input"
    levels = numbers(("low", "high"), "Input range that maps to 256 levels.", tunable=False)

    def check(self) -> None:
        if self.levels and self.levels[0] >= self.levels[1]:
            raise SettingError(f"levels must rise, as in (0, 4095), not {self.levels}.", "levels")

    def run(self, piece: Workpiece) -> None:
        if piece.grey is not None:
            return
        plane = piece.plane
        image = plane if isinstance(piece.image, YuvImage) else piece.image
        piece.scale = self.method.fit_scale(choose_scale(image, self.levels, piece.bit_depth))
        if piece.scale:
            piece.plane = piece.scratch("grey")
            piece.scale.apply(plane, piece.plane)
        elif plane.strides[1] != 1:
            piece.plane = piece.scratch("grey")
            piece.plane[:] = plane
        piece.grey = piece.plane

    def hand_back(self, piece: Workpiece) -> None:
        if piece.scale and piece.found:
            piece.found = self.method.in_input_units(piece.found, piece.scale)
        if piece.scale and piece.goal is Goal.MAP:
            piece.scale.surface_to_input(piece.answer[piece.region or ...])
