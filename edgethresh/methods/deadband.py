"""The deadband: in a stream, a pixel keeps its colour until it has clearly crossed the threshold."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from edgethresh import kernels
from edgethresh.lazy import np
from edgethresh.methods.job import Job
from edgethresh.methods.sampling import sample_of
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory

_LEAST_MOVE = 12
"""A pixel has really changed once it differs by three deadbands, and by at least this many grey levels."""
_SCENE_CHANGE_SHARE = 1 / 3
"""When more than this share of the pixels has changed, the frame shows a new scene."""


class PixelHistory(Memory):
    """The colour and the recent level of each pixel of the last frame."""

    depends_on, needs_every_frame = Stage.THRESHOLD, True

    def __init__(self) -> None:
        self.planes = np.zeros((0, kernels.steady.PLANES, 0), np.uint8)
        self._sample: np.ndarray | None = None

    def begin_frame(self, plane: np.ndarray, deadband: float) -> kernels.steady.Hold:
        """Returns how to hold this frame's pixels. On a new scene, `fresh` is set and nothing is held."""
        shape, hold = (len(plane), kernels.steady.PLANES, plane.shape[1]), _hold_for(deadband)
        if self.planes.shape != shape:
            self.planes, self._sample = np.zeros(shape, np.uint8), None
        before, self._sample = self._sample, sample_of(plane).astype(np.int16)
        if before is not None:
            moved = np.count_nonzero(np.abs(self._sample - before) >= hold.pixel_move)
            if moved <= _SCENE_CHANGE_SHARE * before.size:
                return hold
        return hold._replace(fresh=1)


def apply_with_deadband(job: Job, threshold: float | np.ndarray, deadband: float) -> None:
    """Writes a stream's mask, given one threshold for the frame or a surface with one for each pixel."""
    assert job.state
    history = job.state.recall(PixelHistory)
    hold = history.begin_frame(job.plane, deadband)
    is_level = isinstance(threshold, float)
    settle: Callable[..., None] = kernels.steady.settle_level if is_level else kernels.steady.settle_surface

    def work(band: int, first: int, end: int) -> None:
        settle(job.plane, threshold, job.out, first, end, history.planes, hold, job.flip)

    job.workspace.in_bands(len(job.plane), work)


@lru_cache(maxsize=8)
def _hold_for(deadband: float) -> kernels.steady.Hold:
    return kernels.steady.Hold.of(deadband, max(3 * deadband, _LEAST_MOVE), fresh=False)
