"""The local methods that run on a sliding histogram."""

import numpy as np

from edgethresh.kernels.window.extremes import Extreme, over_extremes
from edgethresh.kernels.window.median import BINS, threshold_medians
from edgethresh.kernels.window.otsu import threshold_by_otsu
from edgethresh.methods.job import Job


def local_median(job: Job, *, window: int, c: float) -> None:
    buffer, width = job.workspace.buffer, job.grey.shape[1]
    column_type, window_type = (np.uint8, np.int16) if window**2 < 2**15 else (np.uint16, np.int32)

    def work(band: int, first: int, end: int) -> None:
        columns = buffer("column bins", (BINS + 1, width, BINS), column_type, band)
        bins = buffer("window bins", (BINS, BINS), window_type, band)
        thresholds = buffer("thresholds", (width,), np.float32, band)
        threshold_medians(job.grey, job.out, first, end, window // 2, c, job.flip, columns, bins, thresholds)

    job.workspace.in_bands(len(job.grey), work)


def local_otsu(job: Job, *, window: int, step: int) -> None:
    buffer, width = job.workspace.buffer, job.grey.shape[1]
    low, high = (buffer(name, job.grey.shape, np.uint8) for name in ("darkest", "brightest"))
    over_extremes(job.grey, low, window, Extreme(brightest=False), job.workspace)
    over_extremes(job.grey, high, window, Extreme(brightest=True), job.workspace)

    def work(band: int, first: int, end: int) -> None:
        scratch = (
            buffer("column bins", (width, 256), np.uint16, band),
            buffer("window bins", (256,), np.int32, band),
            buffer("thresholds", (width,), np.float32, band),
        )
        threshold_by_otsu(job.grey, low, high, job.out, first, end, window // 2, step, job.flip, *scratch)

    job.workspace.in_bands(len(job.grey), work)
