"""The base of `auto`'s three forms, with the grid of cells and the two passes over the pixels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from edgethresh.kernels.auto.grids import CELL, LEFT, Cell, padded
from edgethresh.kernels.auto.measure import RING
from edgethresh.kernels.auto.memory import Remembered
from edgethresh.kernels.auto.render import ALL_BLACK, ALL_WHITE, SCRATCH_ROWS, STAGES, render, render_steadily
from edgethresh.methods.auto.noise import measure_noise
from edgethresh.methods.auto.steadying import CellHistory, plan_steadying, was_mostly_white
from edgethresh.methods.deadband import PixelHistory
from edgethresh.methods.job import Job
from edgethresh.methods.sampling import sample_of

_PLANES = len(Cell)
_MID_GREY = 127.5
_BLANK_HYSTERESIS = 96
"""In a stream, a blank frame keeps the last frame's colour until it is this many levels past mid-grey."""


class Frame:
    """Holds one threshold for each 4x4 cell of a frame. A subclass computes them in its constructor."""

    is_blank: bool
    """Whether nothing stands above the noise."""
    gradient: float
    """The gradient of a typical edge, in grey levels."""
    means: np.ndarray
    """An evenly spaced sample of the cells' means."""
    blank_is_white: bool | None = None
    """The colour of a blank frame. With None, its mean grey decides."""

    def __init__(self, job: Job, grey: np.ndarray) -> None:
        self.job, self.grey, self.noise = job, grey, measure_noise(grey)
        self.smooth = job.workspace.buffer(
            "auto smooth", (len(self.grey), padded(self.grey.shape[1])), np.uint8
        )
        height, self.width = (-(-side // CELL) for side in job.plane.shape)
        self.patch_shape = (height + 1) // 2, (self.width + 1) // 2
        self.cells = job.workspace.buffer("auto cells", (_PLANES, height, padded(self.width)), np.float32)

    def decide(self) -> None:
        """Writes the job's mask or surface, judging this frame alone."""
        self._fill_if_blank(0)
        self._second_pass(render)

    def decide_steadily(self, deadband: float) -> None:
        """Writes the job's mask, keeping the colours of what has not changed since the last frame."""
        assert self.job.state
        pixels, cells = self.job.state.recall(PixelHistory), self.job.state.recall(CellHistory)
        hold, bias = pixels.begin_frame(self.job.plane, deadband), 0
        if self.is_blank and not hold.fresh:
            bias = _BLANK_HYSTERESIS if was_mostly_white(pixels.planes) else -_BLANK_HYSTERESIS
        self._fill_if_blank(bias)
        model = cells.model_for(self.cells.shape[1:])
        remembered = model[Remembered.MEAN, :, LEFT : LEFT + self.width]
        forget, cells.was_blank = self.is_blank or cells.was_blank, self.is_blank
        recall, hold = plan_steadying(self.means, remembered, self.gradient, hold, forget)
        self._second_pass(render_steadily, model, recall, pixels.planes, hold)

    def plane(self, index: int) -> np.ndarray:
        """Returns one plane of the cells, without its padding."""
        return self.cells[index, :, LEFT : LEFT + self.width]

    def sorted_sample(self, index: int) -> np.ndarray:
        """Returns a sorted sample of one plane of the cells."""
        sample = sample_of(self.plane(index))
        sample.sort()
        return sample

    @property
    def mean(self) -> float:
        return float(np.add.reduce(self.means, dtype=np.float64)) / self.means.size

    def first_pass(self, measure: Callable[..., None], blur: int, *arguments: Any) -> None:
        """Runs the kernel `measure` on every row of cells, which also fills `smooth` and `means`."""
        grey, workspace = self.grey, self.job.workspace

        def measure_band(band: int, first: int, end: int) -> None:
            ring = workspace.buffer("auto ring", (RING + 1, self.smooth.shape[1]), np.uint8, band)
            measure(grey, first, end, blur, self.smooth, *arguments, ring)

        workspace.in_bands(self.cells.shape[1], measure_band)
        self.means = sample_of(self.plane(Cell.MEAN))

    def _fill_if_blank(self, bias: float) -> None:
        """Makes a blank frame one colour. `bias` is added to its mean before that decides which."""
        if self.is_blank:
            is_white = self.blank_is_white
            if is_white is None:
                is_white = self.mean + bias > _MID_GREY
            self.cells[Cell.THRESHOLD] = ALL_WHITE if is_white else ALL_BLACK
            self.cells[Cell.SMOOTHING] = 0

    def _second_pass(self, compare: Callable[..., None], *arguments: Any) -> None:
        job, shape = self.job, (SCRATCH_ROWS, self.smooth.shape[1])

        def work(turns: np.ndarray, thread: int) -> None:
            scratch = job.workspace.buffer("auto rows", shape, np.int16, thread)
            compare(turns, self.grey, self.smooth, job.out, self.cells, scratch, job.flip, *arguments)

        job.workspace.together(len(self.grey), STAGES, work)
