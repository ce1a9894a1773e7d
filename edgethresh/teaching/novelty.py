"""Tells whether a live frame is unlike all the lessons, so that it is worth teaching on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from edgethresh.kernels.colour.formulas import DARK
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.colours import Colours
from edgethresh.pictures.yuv import Image, YuvImage

if TYPE_CHECKING:
    from edgethresh.teaching.examples import Example

_SAMPLED_SHAPE = (48, 64)
"""At most this many evenly spaced rows and columns of a frame are read."""
_QUANTILES = np.linspace(0.02, 0.98, 25)
_TOLERANCES = np.array([0.3, 0.07, 0.09])
"""Two frames are alike if their quantiles differ by at most this much, as a root mean square.

The three are for the logarithm of the brightness, and for red-green and yellow-blue over the brightness.
"""


class Familiarity:
    """Compares the distribution of a frame's brightness and colours with that of each lesson.

    Where things are in the frame does not matter, so a change of light or of scene is noticed and motion is
    not. Instances never change, so threads may share one.
    """

    def __init__(self, examples: Sequence[Example]) -> None:
        samples = [_sample(example.image) for example in examples]
        deep = [sample for sample in samples if sample.dtype != np.uint8]
        self._deep_range = (min(map(np.min, deep)), max(map(np.max, deep))) if deep else (0, 65535)
        self._signatures = [self._signature(sample) for sample in samples]

    def is_unlike(self, image: Image) -> bool:
        """Returns whether the frame differs from every lesson. Without lessons, no frame does."""
        if not self._signatures:
            return False
        differences = np.array(self._signatures) - self._signature(_sample(image))
        distances = np.sqrt(np.mean(differences**2, axis=1))
        return bool((distances > _TOLERANCES).any(axis=1).all())

    def _signature(self, sample: np.ndarray) -> np.ndarray:
        """Returns the quantiles of the brightness and of the two colour differences, in three columns."""
        levels = sample.astype(np.float64)
        if sample.dtype != np.uint8:
            low, high = map(float, self._deep_range)
            levels = np.maximum(levels - low, 0) * (255 / (high - low or 1))
        blue, green, red = np.broadcast_to(levels, (len(levels), 3)).T
        brightness = levels.mean(axis=1) + DARK
        traits = np.log(brightness), (red - green) / brightness, ((red + green) / 2 - blue) / brightness
        return np.sort(traits, axis=1)[:, (_QUANTILES * len(levels)).astype(int)].T


def _sample(image: Image) -> np.ndarray:
    """Returns evenly spaced pixels, as rows of one or three channels."""
    if isinstance(image, YuvImage):
        return Colours(image, Workspace()).to_bgr(_SAMPLED_SHAPE).reshape(-1, 3)
    rows, columns = (
        (2 * np.arange(count) + 1) * side // (2 * count)
        for side, count in zip(image.shape, _SAMPLED_SHAPE, strict=False)
    )
    pixels = image[np.ix_(rows, columns)].reshape(len(rows) * len(columns), -1)
    return np.nan_to_num(pixels[:, : 3 if pixels.shape[1] > 2 else 1], posinf=0, neginf=0)
