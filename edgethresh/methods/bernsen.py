"""Bernsen's method, and the window extremes that others borrow."""

import math
from typing import Any

import numpy as np

from edgethresh.kernels.extremes import Bernsen, apply_extremes, scratch_shapes
from edgethresh.kernels.workspace import Workspace
from edgethresh.methods.job import Job


def bernsen(job: Job, *, window: int, contrast: float) -> None:
    over_extremes(job.grey, job.out, window, Bernsen(math.ceil(contrast), job.flip), job.workspace)


def over_extremes(grey: np.ndarray, out: np.ndarray, window: int, formula: Any, workspace: Workspace) -> None:
    """Apply one of the formulas in `kernels/extremes.py`."""
    columns_shape, line_shape = scratch_shapes(len(grey), grey.shape[1], window // 2)
    name = type(formula).__name__

    def work(band: int, first: int, end: int) -> None:
        columns = workspace.buffer(name + " columns", columns_shape, np.uint8, band)
        line = workspace.buffer(name + " line", line_shape, np.uint8, band)
        apply_extremes(grey, out, first, end, window // 2, formula, columns, line)

    workspace.in_bands(len(grey), work)
