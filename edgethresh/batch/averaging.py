"""Averages many frames, at a finer precision than any one of them has."""

import numpy as np

from edgethresh.errors import EdgethreshError

_WHITE = 0xFFFF
_CLIPPED_SHARE = 0.02
_DARK_MEAN = 0.1


class FrameAverage:
    def __init__(self) -> None:
        self.frames = 0
        self._total: np.ndarray = np.zeros(0)
        self._kind: tuple[tuple[int, ...], np.dtype] | None = None
        self._white = 0.0

    def add(self, image: np.ndarray, bit_depth: int | None = None) -> None:
        if self._kind is None:
            self._kind, self._total = (image.shape, image.dtype), np.zeros(image.shape)
        if self._kind != (image.shape, image.dtype):
            raise EdgethreshError(
                f"Frame {self.frames + 1} differs from the first in size, colour or depth. "
                "Average frames from one camera with one setting."
            )
        self._total += np.nan_to_num(image, posinf=0, neginf=0)
        self._white = max(self._white, _white_of(image, bit_depth))
        self.frames += 1

    def picture(self) -> np.ndarray:
        """Returns the mean as uint16, in which the source's white is 65535."""
        return np.rint(self._brightness() * _WHITE).astype(np.uint16)

    def flaw(self) -> str | None:
        """Returns why the mean would make a poor flat field, or None if it would not."""
        brightness = self._brightness()
        clipped = np.count_nonzero(brightness >= 0.995) / brightness.size
        if clipped > _CLIPPED_SHARE:
            return f"{clipped:.0%} of the surface is burnt out, which hides its shading. Lower the exposure."
        if brightness.mean() < _DARK_MEAN:
            return "The surface is very dark, so dividing by it adds noise. Add light or raise the exposure."
        return None

    def _brightness(self) -> np.ndarray:
        return (self._total / (self.frames * self._white)).clip(0, 1)


def _white_of(image: np.ndarray, bit_depth: int | None) -> float:
    """Returns the value of white. Black stays at 0, because only the ratios between pixels matter."""
    if image.dtype.kind == "f":
        return float(np.max(image, where=np.isfinite(image), initial=1))
    return 2 ** max(bit_depth or 8, int(image.max()).bit_length()) - 1
