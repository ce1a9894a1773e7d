"""What `auto` carries from one frame of a steadied stream to the next."""

import numpy as np

from edgethresh.kernels.auto.memory import DARK, Recall, Rest
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.kernels.steady import STATE, WHITE, Hold
from edgethresh.methods.sampling import at_share, sample_of
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory

_PLAIN_GRADIENT = 14.0
"""The deadband is as given where edges have this gradient, and in proportion elsewhere."""
_LEAST_SCALE, _MOST_SCALE = 0.25, 4.0
_TOLERANCE, _ASTIR = 2.5, 1.0
"""How far a cell may be from its rest and still keep its threshold, or not be astir, in deadbands."""
_MOVING_SHARE = 0.35
"""With this share of its cells astir, it is the camera that moves, and nothing is at rest."""


class CellHistory(Memory):
    """Each cell's level and threshold from when it was last at rest."""

    depends_on, needs_every_frame = Stage.THRESHOLD, True

    def __init__(self) -> None:
        self.was_blank = True
        """Whether the last frame left no thresholds that are worth keeping."""
        self._buffers = Workspace()

    def rest_for(self, shape: tuple[int, ...]) -> np.ndarray:
        """Returns the planes of `Rest` for a grid of cells of that shape."""
        return self._buffers.buffer("rest", (len(Rest), *shape), np.float32)


def plan_steadying(
    means: np.ndarray, at_rest: np.ndarray, gradient: float, hold: Hold, forget: bool
) -> tuple[Recall, Hold]:
    """How to recall the cells and hold the pixels. The deadband is scaled to the scene's contrast."""
    deadband = hold.deadband * min(max(gradient / _PLAIN_GRADIENT, _LEAST_SCALE), _MOST_SCALE)
    gain = None if hold.fresh or forget else _gain_if_still(means, at_rest, deadband)
    recall = Recall(gain or 1.0, deadband * _TOLERANCE, int(gain is None))
    return recall, Hold.of(deadband, 2.5 * deadband, bool(hold.fresh))


def _gain_if_still(means: np.ndarray, at_rest: np.ndarray, deadband: float) -> float | None:
    """The change of exposure, or None if it is the camera that moves."""
    now, before = means + DARK, sample_of(at_rest) + DARK
    ratios = now / before
    ratios.sort()
    gain = at_share(ratios, 0.5)
    astir = np.count_nonzero(np.abs(now - before * gain) >= deadband * _ASTIR)
    return None if astir > _MOVING_SHARE * now.size else gain


def was_mostly_white(history: np.ndarray) -> bool:
    states = sample_of(history[:, STATE])
    return bool(2 * np.count_nonzero(states >= WHITE) > states.size)
