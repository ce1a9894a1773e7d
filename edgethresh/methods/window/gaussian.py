"""The Gaussian-weighted local mean."""

from __future__ import annotations

from functools import cached_property

from edgethresh.kernels import window
from edgethresh.lazy import cv2, np
from edgethresh.methods.method import DegradeLevel
from edgethresh.methods.window.method import OFFSET, WindowMethod
from edgethresh.workpiece import Workpiece


class Gaussian(WindowMethod):
    name = "gaussian"
    summary = "The window's Gaussian-weighted mean, less c."
    use = "Like mean, with rounder outlines. Its cost grows with the window."
    stand_in = DegradeLevel.SIMPLER, "mean"
    c = OFFSET

    def run(self, piece: Workpiece) -> None:
        grey, weights = piece.plane, self._weights
        length = window.gaussian.line_length(grey.shape[1], self.window // 2)

        def work(band: int, first: int, end: int) -> None:
            line = piece.workspace.buffer("line", (length,), np.float32, band)
            window.gaussian.threshold_gaussian(grey, piece.out, first, end, weights, self.c, piece.flip, line)

        piece.workspace.in_bands(len(grey), work)

    @cached_property
    def _weights(self) -> np.ndarray:
        """Those of `cv2.adaptiveThreshold`, from the centre outward."""
        return cv2.getGaussianKernel(self.window, 0, cv2.CV_64F)[self.window // 2 :, 0].astype(np.float32)
