"""Spreads the levels over the full range."""

from edgethresh.kernels import histogram
from edgethresh.lazy import cv2, np
from edgethresh.settings.declaring import number, switch
from edgethresh.steps.step import Preparation
from edgethresh.workpiece import Workpiece


class Stretch(Preparation):
    stretch = switch("Stretch the contrast to the full range.")
    stretch_clip = number(
        0.0, "Per cent of pixels that stretch clips at each end.", 0, 49, slider=(0, 10), needs="stretch"
    )

    def is_on(self) -> bool:
        return self.stretch

    def run(self, piece: Workpiece) -> None:
        grey = piece.plane
        cumulative = histogram.counting.count_levels(grey, piece.workspace).cumsum()
        clipped = int(grey.size * self.stretch_clip / 100)
        low, high = np.searchsorted(cumulative, (clipped + 1, grey.size - clipped))
        if low < high:
            table = np.rint((np.arange(256) - low) * 255 / (high - low)).clip(0, 255).astype(np.uint8)
            piece.plane = cv2.LUT(grey, table, piece.scratch("stretched"))
