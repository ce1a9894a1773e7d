"""The Gaussian-weighted local mean."""

from functools import lru_cache

import cv2
import numpy as np

from edgethresh.kernels.window.gaussian import line_length, threshold_gaussian
from edgethresh.methods.job import Job


def gaussian(job: Job, *, window: int, c: float) -> None:
    def work(band: int, first: int, end: int) -> None:
        line = job.workspace.buffer("line", (line_length(job.grey.shape[1], window // 2),), np.float32, band)
        threshold_gaussian(job.grey, job.out, first, end, _weights(window), c, job.flip, line)

    job.workspace.in_bands(len(job.grey), work)


@lru_cache
def _weights(window: int) -> np.ndarray:
    """Those of `cv2.adaptiveThreshold`, from the centre outward."""
    return cv2.getGaussianKernel(window, 0, cv2.CV_64F)[window // 2 :, 0].astype(np.float32)
