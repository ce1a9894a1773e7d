"""In a stream, a cell that looks as it does at rest keeps the threshold that it has at rest.

A passing object sways votes and thresholds far around it. This keeps that from the cells it never
touches, and gives the others their old thresholds back the moment it has gone.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.grids import LANES, Cell, Stack
from edgethresh.kernels.runtime.compiler import kernel
from edgethresh.kernels.simd import Grid, Row, Value, routine, shared, where

DARK = 8.0
"""Added to a grey before a change of exposure scales it."""
_PATIENCE = 16
"""Frames after which a cell that has not come back is at rest as it is."""
_DRIFT = 1 / 64


class Rest(IntEnum):
    MEAN = 0
    THRESHOLD = 1
    SMOOTHING = 2
    FRAMES_AWAY = 3


class Recall(NamedTuple):
    gain: float
    """The change of exposure since the last frame."""
    tolerance: float
    """A cell whose mean is this close to its mean at rest is at rest."""


@kernel
def recall_thresholds(
    turns: np.ndarray, cells: np.ndarray, rest: np.ndarray, width: int, recall: Recall, forget: int
) -> None:
    _recall_thresholds(turns, cells, rest, width, recall, forget)


@routine
def _recall_thresholds(
    turns: Row, cell_planes: Grid, rest_planes: Grid, width: Value, recall: Recall, forget: Value
) -> None:
    cells, rest = (Stack(planes, planes.shape[1], width) for planes in (cell_planes, rest_planes))
    patience = where(forget > 0, 0, _PATIENCE, np.float32)
    for y in shared(turns, cells.height):
        for x in cells.columns():
            old_mean, old_threshold, old_smoothing, away = (rest[plane][y].load(x, LANES) for plane in Rest)
            old_mean, old_threshold = (
                (grey + DARK) * recall.gain - DARK for grey in (old_mean, old_threshold)
            )
            mean = cells[Cell.MEAN][y].load(x, LANES)
            at_rest = abs(mean - old_mean) < where(forget > 0, 0, recall.tolerance)
            away = where(at_rest, 0, away + 1)
            adopt = away >= patience
            rest[Rest.MEAN][y].store(x, where(adopt, mean, old_mean))
            rest[Rest.FRAMES_AWAY][y].store(x, where(adopt, 0, away))
            for name, old in (("THRESHOLD", old_threshold), ("SMOOTHING", old_smoothing)):
                new = cells[Cell[name]][y].load(x, LANES)
                used = where(at_rest, old + (new - old) * _DRIFT, new)
                cells[Cell[name]][y].store(x, used)
                rest[Rest[name]][y].store(x, where(at_rest | adopt, used, old))
        cells[Cell.THRESHOLD].repeat_ends(y)
