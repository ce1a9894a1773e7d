"""Whether a frame holds nothing but noise, in which a method that adapts would find shapes all the same."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from edgethresh.lazy import cv2, np
from edgethresh.methods.method import Method
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece

_CELL = 4
_FEWEST_CELLS = 8
_PLAIN_STEP, _FAINTEST_STEP = 48, 4
"""In levels. No camera's noise reaches the first between two cells."""
_PEAK_OVER_QUARTILE = 5.5
"""Noise's largest step among a frame's cells is under this multiple of its upper quartile."""
_PLAIN_SEPARABILITY = 0.85


class Blank(Step):
    goal, stage = Goal.RESULT, "finish"

    def __init__(self, given: Mapping[str, Any], method: Method) -> None:
        super().__init__(given, method)
        self._is_measured, self._is_tinted = bool(given.get("measure")), bool(given.get("colour_weights"))

    def is_on(self) -> bool:
        return self._is_measured and not self.method.decides_by_value

    def run(self, piece: Workpiece) -> None:
        if self.method.measures_noise:
            piece.is_blank = piece.low_contrast
        elif not piece.found or piece.low_contrast or piece.found.separability < _PLAIN_SEPARABILITY:
            assert piece.grey is not None
            piece.is_blank = _is_noise(piece.grey) and (not self._is_tinted or _is_noise(piece.plane))


def _is_noise(plane: np.ndarray) -> bool:
    """By the steps between cells, which smeared noise and gradual shading both raise everywhere alike."""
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
