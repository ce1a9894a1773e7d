"""The plane in 8 bits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import cv2, np
from edgethresh.pictures.ranging import Ranging
from edgethresh.pictures.scale import Scale
from edgethresh.pictures.yuv import YuvImage
from edgethresh.settings.declaring import numbers
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class Levels(Step):
    goal, stage, group = Goal.GREY, "grey", "input"
    levels = numbers(("low", "high"), "Input range that maps to 256 levels.", tunable=False)

    def check(self) -> None:
        if self.levels and self.levels[0] >= self.levels[1]:
            raise SettingError(f"levels must rise, as in (0, 4095), not {self.levels}.", "levels")

    def start(self, given: Mapping[str, Any]) -> None:
        self._ranging = Ranging(self.levels)

    def reset(self) -> None:
        self._ranging.reset()

    def warm_up(self) -> None:
        for kind in (np.uint16, np.float32, np.float64):
            deep = np.arange(400).reshape(20, 20).astype(kind)
            if scale := Ranging(self.levels).scale_for(deep, None, False):
                scale.apply(deep, np.empty(deep.shape, np.uint8))
        if self.levels:
            Scale(0.0, 1.0, True).apply(grey := np.zeros((1, 1), np.uint8), grey)

    def run(self, piece: Workpiece) -> None:
        if piece.grey is not None:
            return
        plane = piece.plane
        image = plane if isinstance(piece.image, YuvImage) else piece.image
        usual = self._ranging.scale_for(image, piece.bit_depth, piece.streaming, piece.counted)
        piece.scale = self.method.fit_scale(usual)
        if piece.scale:
            piece.plane = piece.scratch("grey")
            if not piece.scale.apply(plane, piece.plane) and piece.goal > Goal.GREY:
                _leave_out_valueless(piece, plane)
        elif plane.strides[1] != 1:
            piece.plane = piece.scratch("grey")
            piece.plane[:] = plane
        piece.grey = piece.plane

    def hand_back(self, piece: Workpiece) -> None:
        if piece.scale and piece.found:
            piece.found = self.method.in_input_units(piece.found, piece.scale)
        if piece.scale and piece.goal is Goal.MAP:
            piece.scale.surface_to_input(piece.answer[piece.region or ...])


def _leave_out_valueless(piece: Workpiece, deep: np.ndarray) -> None:
    """No histogram counts them, and each takes its nearest value, so that a hole makes no edge."""
    is_finite = np.isfinite(deep)
    piece.unfilled = deep
    piece.counted = (is_finite if piece.counted is None else is_finite & (piece.counted != 0)).view(np.uint8)
    if is_finite.any():
        holes = (~is_finite).view(np.uint8)
        _, nearest = cv2.distanceTransformWithLabels(holes, cv2.DIST_L1, 3, labelType=cv2.DIST_LABEL_PIXEL)
        piece.plane[~is_finite] = piece.plane[is_finite][nearest[~is_finite] - 1]
