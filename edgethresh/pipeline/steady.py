"""Keeps a stream's masks from flickering: a deadband for each pixel, and a steadied global threshold."""

import math
from collections.abc import Callable

import numpy as np

from edgethresh.kernels.steady import PLANES, Hold, settle_level, settle_surface
from edgethresh.methods.job import Job
from edgethresh.methods.sampling import sample_of
from edgethresh.methods.steady_job import SteadyJob

_LEAST_MOVE = 12
_SCENE_CHANGE_SHARE = 1 / 3
_LEVEL_GAIN = 1 / 16
_PATIENCE = 24
"""Frames for which a leap to another split that is about as good is taken to be passing."""
_SIMILAR_SPLIT = 0.6
_LEVELS = np.arange(256.0)


class Steadier:
    """The memory of one stream."""

    def __init__(self, deadband: float) -> None:
        self.deadband = float(deadband)
        self._hold = Hold.of(self.deadband, max(3 * self.deadband, _LEAST_MOVE), fresh=False)
        self._history = np.zeros((0, PLANES, 0), np.uint8)
        self.reset()

    def reset(self) -> None:
        """Forget the past, so that the next frame is judged alone."""
        self._sample: np.ndarray | None = None
        self._cumulative: np.ndarray | None = None
        self._level = 0.0
        self._frames_apart = 0
        self._low_contrast = False

    def steady_level(self, value: float, counts: np.ndarray) -> float:
        """The threshold to use in place of `value`, which was found from the histogram `counts`.

        It keeps pace with the scene's brightness, and otherwise drifts slowly toward `value`.
        """
        shares = counts / max(counts.sum(), 1)
        before, self._cumulative = self._cumulative, shares.cumsum()
        gap = value - self._level
        self._frames_apart = self._frames_apart + 1 if abs(gap) > 2 * self.deadband else 0
        # Summed, the cumulative histogram's change is the mean rise; summed unsigned, the mean move.
        if before is None or np.abs(before - self._cumulative).sum() > self.deadband:
            step = math.inf
        else:
            rise = float((before - self._cumulative).sum())
            drift = 0.0 if 0 < self._frames_apart < _PATIENCE else max(abs(gap), 1) * _LEVEL_GAIN
            step = max(drift, rise if gap > 0 else -rise)
        if step >= abs(gap) or (self._frames_apart and self._is_outdated(value, shares)):
            self._level, self._frames_apart = value, 0
        else:
            self._level += math.copysign(step, gap)
        return self._level

    def _is_outdated(self, value: float, shares: np.ndarray) -> bool:
        """A small object moves the histogram little, but may change where it is best split."""
        worse, better = sorted(_between_class_variance(shares, level) for level in (value, self._level))
        return worse <= _SIMILAR_SPLIT * better

    def settle(self, job: Job, threshold: float | Callable[[Job], None]) -> None:
        """Write the steadied mask of `job`, given a global level or a function that runs a local method."""
        grey, workspace = job.grey, job.workspace
        height, width = grey.shape
        if self._history.shape != (height, PLANES, width):
            self._history = np.zeros((height, PLANES, width), np.uint8)
            self._sample = None
        history = self._history
        hold = self._hold._replace(fresh=1) if self._is_new_scene(grey) else self._hold

        settle: Callable[..., None] = settle_surface if callable(threshold) else settle_level
        against: float | np.ndarray
        if callable(threshold):
            against = workspace.buffer("steady surface", grey.shape, np.float32)
            inner = SteadyJob(grey, against, workspace, job.flip, mask=job.out, history=history, hold=hold)
            inner.was_low_contrast = self._low_contrast
            threshold(inner)
            job.low_contrast = self._low_contrast = inner.low_contrast
            if inner.settled:
                return
        else:
            against = float(threshold)
        workspace.in_bands(
            height, lambda _, first, end: settle(grey, against, job.out, first, end, history, hold, job.flip)
        )

    def _is_new_scene(self, grey: np.ndarray) -> bool:
        before, self._sample = self._sample, sample_of(grey).astype(np.int16)
        if before is None:
            return True
        moved = np.count_nonzero(np.abs(self._sample - before) >= self._hold.pixel_move)
        return bool(moved > _SCENE_CHANGE_SHARE * before.size)


def _between_class_variance(shares: np.ndarray, level: float) -> float:
    dark = level >= _LEVELS
    weight = float(shares[dark].sum())
    if not 1e-12 < weight < 1 - 1e-12:
        return 0.0
    moments = shares * _LEVELS
    return float(moments.sum() * weight - moments[dark].sum()) ** 2 / (weight * (1 - weight))
