"""Smooths the plane, to reduce its noise."""

from typing import Any

from edgethresh.lazy import cv2
from edgethresh.methods.method import DegradeLevel
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import choice, whole
from edgethresh.steps.step import Preparation
from edgethresh.steps.values import Plane


class Smooth(Preparation):
    smooth = choice(
        None, "Smooth the picture with this filter before thresholding it.", "box", "gaussian", "median"
    )
    smooth_size = whole(
        5, "The smoothing window is this many pixels wide.", 3, 99, odd=True, slider=(3, 21), needs="smooth"
    )

    def is_on(self) -> bool:
        return self.smooth is not None

    def apply(self, plane: Plane, view: View) -> None:
        grey, out, size = plane.pixels, view.scratch("smoothed"), self.smooth_size
        if self.smooth == "box":
            plane.pixels = cv2.blur(grey, (size, size), out, borderType=cv2.BORDER_REPLICATE)
        elif self.smooth == "gaussian":
            plane.pixels = cv2.GaussianBlur(grey, (size, size), 0, out, borderType=cv2.BORDER_REPLICATE)
        else:
            plane.pixels = cv2.medianBlur(grey, size, out)

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return self.dropped() if level is DegradeLevel.BARE else {"smooth": "box"}
