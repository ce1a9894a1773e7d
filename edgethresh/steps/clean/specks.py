"""Removes specks: the connected components that are smaller than `min_area`."""

from __future__ import annotations

from typing import Any

from edgethresh.kernels import masks
from edgethresh.lazy import np
from edgethresh.methods.method import DegradeLevel
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import choice, whole
from edgethresh.steps.step import Cleaning

_COLOURS = {"both": (255, 0), "white": (255,), "black": (0,)}


class Specks(Cleaning):
    min_area = whole(0, "Remove specks of fewer pixels than this.", 0, 10**9, slider=(0, 500))
    specks = choice("both", "Let min_area remove the specks of this colour.", *_COLOURS)

    def is_on(self) -> bool:
        return self.min_area > 0

    def check(self) -> None:
        self.need_two_classes("min_area")

    def apply(self, mask: np.ndarray, view: View) -> None:
        least = min(self.min_area, mask.size)  # a component that fills the picture is no speck
        for colour in _COLOURS[self.specks]:
            masks.components.erase_components(mask, colour, least, view.workspace)

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return {"min_area": None} if level is DegradeLevel.BARE else {}
