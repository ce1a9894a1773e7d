"""Erodes, dilates, opens and closes the mask, in that order."""

from __future__ import annotations

from edgethresh.kernels import masks
from edgethresh.lazy import np
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import whole
from edgethresh.steps.step import Cleaning


def _side(purpose: str) -> int:
    return whole(0, f"{purpose}, by a square that is this many pixels wide.", 0, 1023, slider=(0, 31))


class Morphology(Cleaning):
    erode = _side("Shrink the white")
    dilate = _side("Grow the white")
    opening = _side("Remove thin white")
    closing = _side("Fill thin black")

    def is_on(self) -> bool:
        return max(self.erode, self.dilate, self.opening, self.closing) > 1

    def check(self) -> None:
        self.need_two_classes(next(iter(self.given)))

    def apply(self, mask: np.ndarray, view: View) -> None:
        sides = (-self.erode, self.dilate, -self.opening, self.opening, self.closing, -self.closing)
        masks.morphology.morph(mask, [side for side in sides if abs(side) > 1], view.workspace)
