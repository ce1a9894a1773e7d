"""Decides what `auto` carries from one frame of a stream to the next."""

import numpy as np

from edgethresh.kernels.auto.memory import GAIN_OFFSET, Recall, Remembered
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.kernels.steady import STATE, WHITE, Hold
from edgethresh.methods.sampling import at_share, sample_of
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory

_NOMINAL_GRADIENT = 14.0
"""The deadband is as set where edges have this gradient, in grey levels, and in proportion elsewhere."""
_MIN_SCALE, _MAX_SCALE = 0.25, 4.0
"""That proportion stays within these limits."""
_TOLERANCE = 2.5
"""A cell keeps its threshold, and a pixel its colour, until it has changed by this many deadbands."""
_CAMERA_MOTION_SHARE = 0.35
"""All thresholds are computed again when over this share of the cells has changed by a deadband."""


class CellHistory(Memory):
    """Holds the background model: each cell's mean and threshold from when it was last still."""

    depends_on, needs_every_frame = Stage.THRESHOLD, True

    def __init__(self) -> None:
        self.was_blank = True
        """Whether the last frame left no thresholds that are worth keeping."""
        self._buffers = Workspace()

    def model_for(self, shape: tuple[int, ...]) -> np.ndarray:
        """Returns the planes of `Remembered` for a grid of cells of that shape."""
        return self._buffers.buffer("model", (len(Remembered), *shape), np.float32)


def plan_steadying(
    means: np.ndarray, remembered: np.ndarray, gradient: float, hold: Hold, forget: bool
) -> tuple[Recall, Hold]:
    """Returns how to recall the cells and hold the pixels, with a deadband scaled to the scene's contrast."""
    deadband = hold.deadband * min(max(gradient / _NOMINAL_GRADIENT, _MIN_SCALE), _MAX_SCALE)
    gain = None if hold.fresh or forget else _gain_if_still(means, remembered, deadband)
    recall = Recall(gain or 1.0, deadband * _TOLERANCE, int(gain is None))
    return recall, Hold.of(deadband, deadband * _TOLERANCE, bool(hold.fresh))


def _gain_if_still(means: np.ndarray, remembered: np.ndarray, deadband: float) -> float | None:
    """Returns the factor by which the exposure has changed, or None if the camera is moving."""
    now, before = means + GAIN_OFFSET, sample_of(remembered) + GAIN_OFFSET
    ratios = now / before
    ratios.sort()
    gain = at_share(ratios, 0.5)
    changed = np.count_nonzero(np.abs(now - before * gain) >= deadband)
    return None if changed > _CAMERA_MOTION_SHARE * now.size else gain


def was_mostly_white(history: np.ndarray) -> bool:
    states = sample_of(history[:, STATE])
    return bool(2 * np.count_nonzero(states >= WHITE) > states.size)
