"""What a steadied stream keeps of its last frame."""

from __future__ import annotations

from edgethresh import kernels
from edgethresh.lazy import np
from edgethresh.methods.sampling import sample_of

_LEAST_MOVE = 12
_SCENE_CHANGE_SHARE = 1 / 3


class Memory:
    def __init__(self, deadband: float) -> None:
        self.deadband = deadband
        self.history = np.zeros((0, kernels.steady.PLANES, 0), np.uint8)
        self._hold = kernels.steady.Hold.of(deadband, max(3 * deadband, _LEAST_MOVE), fresh=False)
        self._sample: np.ndarray | None = None

    def reset(self) -> None:
        self._sample = None

    def meet(self, plane: np.ndarray) -> kernels.steady.Hold:
        """Call it once for each frame. Says how to hold its pixels, and whether it is a new scene."""
        shape = (len(plane), kernels.steady.PLANES, plane.shape[1])
        if self.history.shape != shape:
            self.history, self._sample = np.zeros(shape, np.uint8), None
        before, self._sample = self._sample, sample_of(plane).astype(np.int16)
        if before is not None:
            moved = np.count_nonzero(np.abs(self._sample - before) >= self._hold.pixel_move)
            if moved <= _SCENE_CHANGE_SHARE * before.size:
                return self._hold
        return self._hold._replace(fresh=1)
