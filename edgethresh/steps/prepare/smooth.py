"""Smoothing, against noise."""

from typing import Any

from edgethresh.lazy import cv2
from edgethresh.methods.method import DegradeLevel
from edgethresh.settings.declaring import choice, whole
from edgethresh.steps.step import Preparation
from edgethresh.workpiece import Workpiece


class Smooth(Preparation):
    smooth = choice(None, "Smooth first.", "box", "gaussian", "median")
    smooth_size = whole(5, "Side of the smoothing window.", 3, 99, odd=True, slider=(3, 21), needs="smooth")

    def is_on(self) -> bool:
        return self.smooth is not None

    def run(self, piece: Workpiece) -> None:
        grey, out, size = piece.plane, piece.scratch("smoothed"), self.smooth_size
        if self.smooth == "box":
            piece.plane = cv2.blur(grey, (size, size), out, borderType=cv2.BORDER_REPLICATE)
        elif self.smooth == "gaussian":
            piece.plane = cv2.GaussianBlur(grey, (size, size), 0, out, borderType=cv2.BORDER_REPLICATE)
        else:
            piece.plane = cv2.medianBlur(grey, size, out)

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return self.dropped() if level is DegradeLevel.BARE else {"smooth": "box"}
