"""Removes specks."""

from typing import Any

from edgethresh.kernels import masks
from edgethresh.methods.method import DegradeLevel
from edgethresh.settings.declaring import choice, whole
from edgethresh.steps.step import Cleaning
from edgethresh.workpiece import Workpiece

_COLOURS = {"both": (255, 0), "white": (255,), "black": (0,)}


class Specks(Cleaning):
    min_area = whole(0, "Remove specks of fewer pixels than this.", 0, 10**9, slider=(0, 500))
    specks = choice("both", "Which specks min_area removes.", *_COLOURS)

    def is_on(self) -> bool:
        return self.min_area > 0

    def check(self) -> None:
        self.need_two_classes("min_area")

    def run(self, piece: Workpiece) -> None:
        least = min(self.min_area, piece.out.size)  # what fills the whole picture is no speck
        for colour in _COLOURS[self.specks]:
            masks.components.erase_components(piece.out, colour, least, piece.workspace)

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return {"min_area": None} if level is DegradeLevel.BARE else {}
