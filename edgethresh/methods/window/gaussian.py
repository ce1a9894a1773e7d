"""The `gaussian` method thresholds at the Gaussian-weighted local mean."""

from __future__ import annotations

from functools import cached_property

from edgethresh.kernels import window
from edgethresh.lazy import cv2, np
from edgethresh.methods.job import Job
from edgethresh.methods.method import DegradeLevel
from edgethresh.methods.window.method import OFFSET, WindowMethod


class Gaussian(WindowMethod):
    name = "gaussian"
    summary = "The threshold is the window's Gaussian-weighted mean, minus c."
    use = "Use it for rounder outlines than mean gives. Its cost grows with the window."
    stand_in = DegradeLevel.SIMPLER, "mean"
    c = OFFSET

    def run(self, job: Job) -> None:
        grey, weights = job.plane, self._weights
        length = window.gaussian.line_length(grey.shape[1], self.window // 2)

        def work(band: int, first: int, end: int) -> None:
            line = job.workspace.buffer("line", (length,), np.float32, band)
            window.gaussian.threshold_gaussian(grey, job.out, first, end, weights, self.c, job.flip, line)

        job.workspace.in_bands(len(grey), work)

    @cached_property
    def _weights(self) -> np.ndarray:
        """Returns the weights of `cv2.adaptiveThreshold`, from the centre outward."""
        return cv2.getGaussianKernel(self.window, 0, cv2.CV_64F)[self.window // 2 :, 0].astype(np.float32)
