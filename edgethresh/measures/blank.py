"""Tells whether a frame holds nothing but noise, in which an adaptive method would still find shapes."""

from __future__ import annotations

from edgethresh.lazy import cv2, np
from edgethresh.methods.method import Method
from edgethresh.steps.values import Mask

_CELL = 4
"""The plane is averaged over square cells of this many pixels a side."""
_FEWEST_CELLS = 8
"""A plane with fewer cells than a square of this side is too small for statistics."""
_PLAIN_STEP, _FAINTEST_STEP = 48, 4
"""In levels between two cells: a step above the first is never noise, and one up to the second always is."""
_PEAK_OVER_QUARTILE = 5.5
"""In a frame of noise, the largest step between cells is under this multiple of their upper quartile."""
_PLAIN_SEPARABILITY = 0.85
"""A global threshold that separates its classes this well has not split noise."""


def is_blank(mask: Mask, method: Method) -> bool:
    """Returns whether nothing stands above the noise, so that nothing is to be measured."""
    if method.decides_by_value:
        return False
    if method.measures_noise:
        return mask.low_contrast
    if mask.threshold and not mask.low_contrast and mask.threshold.separability >= _PLAIN_SEPARABILITY:
        return False
    plane = mask.plane
    return _is_noise(plane.unprepared) and (not plane.may_show_more or _is_noise(plane.pixels))


def _is_noise(plane: np.ndarray) -> bool:
    """Judges by the steps between cells, which smeared noise and gradual shading raise everywhere alike."""
    rows, columns = (side // _CELL for side in plane.shape)
    if min(rows, columns) < 3 or rows * columns < _FEWEST_CELLS**2:
        return bool(np.ptp(plane) <= _FAINTEST_STEP)
    cells = plane[: rows * _CELL, : columns * _CELL]
    for _ in range(2):  # halving is OpenCV's quick case
        cells = cv2.resize(cells, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    steps = cv2.absdiff(cells[:, 2:], cells[:, :-2]), cv2.absdiff(cells[2:], cells[:-2])
    counts = sum(cv2.calcHist([each], [0], None, [256], [0, 256]).ravel() for each in steps)
    below = np.cumsum(counts)
    quartile, peak = (
        float(np.interp(0.75 * below[-1], below, np.arange(256) + 0.5)),
        np.flatnonzero(counts)[-1],
    )
    return bool(peak <= min(max(_PEAK_OVER_QUARTILE * quartile, _FAINTEST_STEP), _PLAIN_STEP))
