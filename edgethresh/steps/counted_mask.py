"""Lets a global method count only the pixels that a picture marks."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.methods.method import Method
from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.view import Decoding, View
from edgethresh.settings.declaring import picture
from edgethresh.steps.overlays import check_size, load_overlay
from edgethresh.steps.step import Step


class CountedMask(Step):
    group = "histogram"
    mask = picture("Count only the pixels where this picture is not black.")

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        return method.family == "global"

    def is_on(self) -> bool:
        return self.mask is not None

    def load(self, decoding: Decoding) -> None:
        marks = np.ascontiguousarray(load_overlay("mask", self.mask, decoding) != 0).view(np.uint8)
        self._counted_for = lru_cache(maxsize=1)(partial(_counted_part, marks))

    def select(self, view: View) -> np.ndarray:
        """Returns an array of the working picture's size that is not zero at the counted pixels."""
        return self._counted_for(view.geometry)

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        return {"mask": blank}


def _counted_part(marks: np.ndarray, geometry: Geometry) -> np.ndarray:
    check_size("mask", marks, geometry)
    counted = geometry.working_labels(marks)
    if not counted.any():
        raise SettingError("mask leaves no pixel to count. Make it white where they count.", "mask")
    return counted
