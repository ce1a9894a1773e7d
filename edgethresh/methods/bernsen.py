"""Bernsen's method, and the window extremes that others borrow."""

import math

from edgethresh.kernels.window.extremes import Bernsen, over_extremes
from edgethresh.methods.job import Job


def bernsen(job: Job, *, window: int, contrast: float) -> None:
    over_extremes(job.grey, job.out, window, Bernsen(math.ceil(contrast), job.flip), job.workspace)
