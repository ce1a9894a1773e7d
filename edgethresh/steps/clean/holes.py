"""Fills the holes of a mask: the black regions that white encloses."""

from __future__ import annotations

from edgethresh.kernels import masks
from edgethresh.lazy import np
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import switch
from edgethresh.steps.step import Cleaning


class FillHoles(Cleaning):
    fill_holes = switch("Fill the holes in white regions.")

    def is_on(self) -> bool:
        return self.fill_holes

    def check(self) -> None:
        self.need_two_classes("fill_holes")

    def apply(self, mask: np.ndarray, view: View) -> None:
        masks.components.fill_holes(mask, view.workspace)
