"""`auto` with a hint: things are what rises sharply from its ground, by more than the ground's own grain."""

import numpy as np

from edgethresh.kernels.auto.binomial import BLUR_STEPS
from edgethresh.kernels.auto.grids import padded
from edgethresh.kernels.auto.pooling import strips_shape
from edgethresh.kernels.auto.pyramid import falling_weights, pyramid_rows
from edgethresh.kernels.auto.things.extremes import measure_extremes
from edgethresh.kernels.auto.things.planes import Land, Look, Mark
from edgethresh.kernels.auto.things.thresholds import STAGES, cut_things
from edgethresh.kernels.auto.things.tuning import ThingTuning
from edgethresh.kernels.auto.things.windows import MOST_RADIUS
from edgethresh.methods.auto.frame import Frame
from edgethresh.methods.job import Job
from edgethresh.methods.sampling import at_share

FITTED = ThingTuning()

_LEAST_EVIDENCE = 1.0
_GRADIENT_OF_RANGE, _MOST_GRADIENT = 0.5, 20.0
"""A stream's deadband follows the gradient. A wider one would hide faint things."""
_REACH = 0.32


class Things(Frame):
    def __init__(self, job: Job, is_dark: bool, tuning: ThingTuning = FITTED) -> None:
        super().__init__(job, job.plane)
        self.blank_is_white, noise = is_dark, self.noise.typical
        self.first_pass(measure_extremes, int(BLUR_STEPS * min(0.3 + noise / 5, 1)), is_dark, self.cells)
        # Narrow is up to about 40 pixels in a frame 240 high, 56 at 480 and 72 at 1080.
        radius = min(max(round(2.4 * (min(self.grey.shape) / 240) ** 0.35), 2), MOST_RADIUS)
        evidence, strong = self._cut(
            Look(is_dark, noise, at_share(self.ordered(Mark.RANGE), 0.4), radius), tuning
        )
        self.is_blank = evidence < _LEAST_EVIDENCE
        self.gradient = min(strong * _GRADIENT_OF_RANGE, _MOST_GRADIENT)

    def _cut(self, look: Look, tuning: ThingTuning) -> tuple[float, float]:
        workspace, (rows, columns) = self.job.workspace, self.patch_shape
        weights = falling_weights(rows, columns, _REACH, 3)
        shape = pyramid_rows(rows, weights.shape[1]) + 2 * look.radius, padded(columns + 2 * look.radius)
        best = workspace.buffer("auto evidence", self.cells.shape[1:2], np.float32)
        grids = (
            workspace.buffer("auto land", (max(Land) + 1, *shape), np.float32),
            workspace.buffer("auto feet", (3, *shape), np.float32),
            workspace.buffer("auto strips", strips_shape(rows, columns), np.float32),
        )
        arguments = self.cells, *grids, best, weights, self.width, look, tuning
        strong = workspace.together(rows, STAGES, lambda turns, _: cut_things(turns, *arguments))
        return float(best.max()), strong
