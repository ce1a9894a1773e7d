"""Counts only the pixels that a picture marks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.settings.declaring import picture
from edgethresh.steps.overlays import load_overlay, over_plane
from edgethresh.steps.plane.luma import Luma
from edgethresh.steps.step import Selection
from edgethresh.workpiece import Workpiece


class CountedMask(Selection):
    mask = picture("Count only the pixels where this picture is not black.")

    def is_on(self) -> bool:
        return self.mask is not None

    def start(self, given: Mapping[str, Any]) -> None:
        marks = load_overlay("mask", self.mask, Luma(given, self.method))
        self._counted = np.ascontiguousarray(marks != 0).view(np.uint8)

    def run(self, piece: Workpiece) -> None:
        piece.counted = over_plane("mask", self._counted, piece)
        if not piece.counted.any():
            raise SettingError("mask leaves no pixel to count. Make it white where they count.", "mask")

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        return {"mask": blank}
