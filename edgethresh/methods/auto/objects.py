"""`auto` for dark or bright objects finds what stands out from the background by more than its texture."""

import numpy as np

from edgethresh.kernels.auto.binomial import BLUR_STEPS
from edgethresh.kernels.auto.grids import padded
from edgethresh.kernels.auto.objects.extremes import measure_extremes
from edgethresh.kernels.auto.objects.planes import ObjectPatch, ObjectSearch
from edgethresh.kernels.auto.objects.thresholds import STAGES, find_object_thresholds
from edgethresh.kernels.auto.objects.tuning import ObjectTuning
from edgethresh.kernels.auto.objects.windows import MAX_RADIUS
from edgethresh.kernels.auto.pooling import strips_shape
from edgethresh.kernels.auto.pyramid import falling_weights, pyramid_rows
from edgethresh.methods.auto.frame import Frame
from edgethresh.methods.job import Job
from edgethresh.methods.sampling import at_share

FITTED = ObjectTuning()

_MIN_BLUR, _BLUR_PER_NOISE = 0.3, 0.2
"""Cells are measured on a picture in which the binomial mean has the share min(0.3 + 0.2 * noise, 1)."""
_GRADIENT_PER_RANGE, _MAX_GRADIENT = 0.5, 20.0
"""A stream's deadband follows the gradient, in grey levels. Past this limit it would hide faint objects."""
_MIN_BACKGROUND_SHARE = 0.2
"""An object that reaches the frame's edge must leave this share of the frame to the background."""
_PYRAMID_DECAY = 0.32
"""The borders' levels are averaged over a pyramid, in which each level weighs this share of the last."""


class Objects(Frame):
    """Computes one threshold for each cell, between the background and the dark or bright objects on it."""

    def __init__(self, job: Job, is_dark: bool, tuning: ObjectTuning = FITTED) -> None:
        super().__init__(job, job.plane)
        self.blank_is_white, noise = is_dark, self.noise.typical
        blur = int(BLUR_STEPS * min(_MIN_BLUR + _BLUR_PER_NOISE * noise, 1))
        self.first_pass(measure_extremes, blur, is_dark, self.cells)
        # The window is 40 pixels wide in a frame 240 high, 56 at 480 and 72 at 1080.
        radius = min(max(round(2.4 * (min(self.grey.shape) / 240) ** 0.35), 2), MAX_RADIUS)
        levels = np.sort(255 - self.means if is_dark else self.means)
        search = ObjectSearch(is_dark, noise, at_share(levels, _MIN_BACKGROUND_SHARE), radius)
        best_score, strong_range = self._find_thresholds(search, tuning)
        self.is_blank = best_score < 1
        self.gradient = min(strong_range * _GRADIENT_PER_RANGE, _MAX_GRADIENT)

    def _find_thresholds(self, search: ObjectSearch, tuning: ObjectTuning) -> tuple[float, float]:
        """Returns the highest score of any cell, and the range of a strong edge."""
        workspace, (rows, columns) = self.job.workspace, self.patch_shape
        weights = falling_weights(rows, columns, _PYRAMID_DECAY, 3)
        margins = 2 * search.radius
        shape = pyramid_rows(rows, weights.shape[1]) + margins, padded(columns + margins)
        best_scores = workspace.buffer("auto best scores", self.cells.shape[1:2], np.float32)
        grids = (
            workspace.buffer("auto object patches", (max(ObjectPatch) + 1, *shape), np.float32),
            workspace.buffer("auto borders", (3, *shape), np.float32),
            workspace.buffer("auto strips", strips_shape(rows, columns), np.float32),
        )
        arguments = self.cells, *grids, best_scores, weights, self.width, search, tuning
        strong_range = workspace.together(
            rows, STAGES, lambda turns, _: find_object_thresholds(turns, *arguments)
        )
        return float(best_scores.max()), strong_range
