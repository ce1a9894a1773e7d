"""What the forms of `auto` share: a grid of cells with thresholds, and the two passes over the pixels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from edgethresh.kernels.auto.grids import CELL, LEFT, Cell, padded
from edgethresh.kernels.auto.measure import RING
from edgethresh.kernels.auto.memory import Rest
from edgethresh.kernels.auto.render import ALL_BLACK, ALL_WHITE, SCRATCH_ROWS, STAGES, render, render_steadily
from edgethresh.methods.auto.noise import measure_noise
from edgethresh.methods.auto.steadying import CellHistory, plan_steadying, was_mostly_white
from edgethresh.methods.deadband import PixelHistory
from edgethresh.methods.job import Job
from edgethresh.methods.sampling import sample_of

_PLANES = len(Cell)
_MID_GREY = 127.5
_BLANK_LOYALTY = 96
"""In a stream, a blank frame keeps the last frame's colour until it is this far past mid-grey."""


class Frame:
    """Making one finds its cells' thresholds."""

    is_blank: bool
    gradient: float
    """Of a typical edge, in grey levels."""
    means: np.ndarray
    """A sample of the cells'."""
    blank_is_white: bool | None = None
    """None goes by its grey."""

    def __init__(self, job: Job, grey: np.ndarray) -> None:
        self.job, self.grey, self.noise = job, grey, measure_noise(grey)
        self.smooth = job.workspace.buffer(
            "auto smooth", (len(self.grey), padded(self.grey.shape[1])), np.uint8
        )
        height, self.width = (-(-side // CELL) for side in job.plane.shape)
        self.patch_shape = (height + 1) // 2, (self.width + 1) // 2
        self.cells = job.workspace.buffer("auto cells", (_PLANES, height, padded(self.width)), np.float32)

    def decide(self) -> None:
        self._fill_if_blank(0)
        self._second_pass(render)

    def decide_steadily(self, deadband: float) -> None:
        assert self.job.state
        pixels, cells = self.job.state.recall(PixelHistory), self.job.state.recall(CellHistory)
        hold, loyalty = pixels.begin_frame(self.job.plane, deadband), 0
        if self.is_blank and not hold.fresh:
            loyalty = _BLANK_LOYALTY if was_mostly_white(pixels.planes) else -_BLANK_LOYALTY
        self._fill_if_blank(loyalty)
        rest = cells.rest_for(self.cells.shape[1:])
        at_rest = rest[Rest.MEAN, :, LEFT : LEFT + self.width]
        forget, cells.was_blank = self.is_blank or cells.was_blank, self.is_blank
        recall, hold = plan_steadying(self.means, at_rest, self.gradient, hold, forget)
        self._second_pass(render_steadily, rest, recall, pixels.planes, hold)

    def plane(self, index: int) -> np.ndarray:
        """Of the cells, without the spare columns."""
        return self.cells[index, :, LEFT : LEFT + self.width]

    def ordered(self, index: int) -> np.ndarray:
        """A sorted sample of a plane."""
        sample = sample_of(self.plane(index))
        sample.sort()
        return sample

    @property
    def mean(self) -> float:
        return float(np.add.reduce(self.means, dtype=np.float64)) / self.means.size

    def first_pass(self, measure: Callable[..., None], blur: int, *arguments: Any) -> None:
        """It fills `smooth` and `means` too."""
        grey, workspace = self.grey, self.job.workspace

        def measure_band(band: int, first: int, end: int) -> None:
            ring = workspace.buffer("auto ring", (RING + 1, self.smooth.shape[1]), np.uint8, band)
            measure(grey, first, end, blur, self.smooth, *arguments, ring)

        workspace.in_bands(self.cells.shape[1], measure_band)
        self.means = sample_of(self.plane(Cell.MEAN))

    def _fill_if_blank(self, loyalty: float) -> None:
        """All of it is then ground."""
        if self.is_blank:
            is_white = self.blank_is_white
            if is_white is None:
                is_white = self.mean + loyalty > _MID_GREY
            self.cells[Cell.THRESHOLD] = ALL_WHITE if is_white else ALL_BLACK
            self.cells[Cell.SMOOTHING] = 0

    def _second_pass(self, compare: Callable[..., None], *arguments: Any) -> None:
        job, shape = self.job, (SCRATCH_ROWS, self.smooth.shape[1])

        def work(turns: np.ndarray, thread: int) -> None:
            scratch = job.workspace.buffer("auto rows", shape, np.int16, thread)
            compare(turns, self.grey, self.smooth, job.out, self.cells, scratch, job.flip, *arguments)

        job.workspace.together(len(self.grey), STAGES, work)
