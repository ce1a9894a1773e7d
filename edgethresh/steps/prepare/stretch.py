"""Spreads the levels over the full range."""

from edgethresh.kernels import histogram
from edgethresh.lazy import cv2, np
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import number, switch
from edgethresh.steps.step import Preparation
from edgethresh.steps.values import Plane


class Stretch(Preparation):
    stretch = switch("Stretch the contrast to the full range.")
    stretch_clip = number(
        0.0,
        "Let stretch clip this percentage of the pixels at each end.",
        0,
        49,
        slider=(0, 10),
        needs="stretch",
    )

    def is_on(self) -> bool:
        return self.stretch

    def apply(self, plane: Plane, view: View) -> None:
        grey = plane.pixels
        cumulative = histogram.counting.count_levels(grey, view.workspace).cumsum()
        clipped = int(grey.size * self.stretch_clip / 100)
        low, high = np.searchsorted(cumulative, (clipped + 1, grey.size - clipped))
        if low < high:
            table = np.rint((np.arange(256) - low) * 255 / (high - low)).clip(0, 255).astype(np.uint8)
            plane.pixels = cv2.LUT(grey, table, view.scratch("stretched"))
