"""Smooths a global threshold over time. It keeps pace with the light, and otherwise drifts slowly."""

from __future__ import annotations

import math

from edgethresh.lazy import np
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory

_GAIN = 1 / 16
"""In each frame, the threshold closes this share of its distance to the newly computed one."""
_JUMP_DELAY_FRAMES = 24
"""A jump to another threshold that splits about as well is ignored for this many frames."""
_SIMILAR_SPLIT = 0.6
"""Two thresholds split about as well if the ratio of their between-class variances is above this."""


class ThresholdSmoother(Memory):
    """Holds the threshold in use, and the histogram of the last frame."""

    depends_on, needs_every_frame = Stage.THRESHOLD, True

    def __init__(self) -> None:
        self._cumulative: np.ndarray | None = None
        self._level = 0.0
        self._frames_apart = 0

    def update(self, value: float, counts: np.ndarray, deadband: float) -> float:
        """Returns the threshold to use in place of `value`, which was found from the histogram `counts`."""
        shares = counts / max(counts.sum(), 1)
        before, self._cumulative = self._cumulative, shares.cumsum()
        gap = value - self._level
        self._frames_apart = self._frames_apart + 1 if abs(gap) > 2 * deadband else 0
        # The change in the cumulative histogram sums to the rise in the mean level. Its absolute value sums
        # to the earth mover's distance.
        if before is None or np.abs(before - self._cumulative).sum() > deadband:
            step = math.inf
        else:
            rise = float((before - self._cumulative).sum())
            drift = 0.0 if 0 < self._frames_apart < _JUMP_DELAY_FRAMES else max(abs(gap), 1) * _GAIN
            step = max(drift, rise if gap > 0 else -rise)
        if step >= abs(gap) or (self._frames_apart and self._is_outdated(value, shares)):
            self._level, self._frames_apart = value, 0
        else:
            self._level += math.copysign(step, gap)
        return self._level

    def _is_outdated(self, value: float, shares: np.ndarray) -> bool:
        """Returns whether `value` and the threshold in use differ clearly in how well they split.

        A small object changes the histogram little, but may change where it is best split.
        """
        worse, better = sorted(_between_class_variance(shares, level) for level in (value, self._level))
        return worse <= _SIMILAR_SPLIT * better


def _between_class_variance(shares: np.ndarray, level: float) -> float:
    levels = np.arange(256.0)
    dark = level >= levels
    weight = float(shares[dark].sum())
    if not 1e-12 < weight < 1 - 1e-12:
        return 0.0
    moments = shares * levels
    return float(moments.sum() * weight - moments[dark].sum()) ** 2 / (weight * (1 - weight))
