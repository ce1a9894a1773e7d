"""In a stream, a cell that looks as it does at rest keeps the threshold that it has at rest.

A passing object sways votes and thresholds far around it. This keeps that from the cells it never
touches, and gives the others their old thresholds back the moment it has gone.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.auto.grids import LANES, Cell, Stack
from edgethresh.kernels.simd import Grid, Row, Value, constant, fused_routine, shared, when, where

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


_KEPT = (Rest.MEAN, Rest.THRESHOLD, Rest.SMOOTHING)


class Recall(NamedTuple):
    gain: float
    """The change of exposure since the last frame."""
    tolerance: float
    """A cell whose mean is this close to its mean at rest is at rest."""
    forget: Any
    """1 if every cell is to be at rest as it is now."""


@fused_routine
def recall_thresholds(turns: Row, cell_planes: Grid, rest_planes: Grid, width: Value, recall: Recall) -> None:
    cells, rest = (Stack(planes, planes.shape[1], width) for planes in (cell_planes, rest_planes))
    for y in shared(turns, cells.height):
        with when(recall.forget > 0):
            for x in cells.columns():
                found = {plane: cells[Cell[plane.name]][y].load(x, LANES) for plane in _KEPT}
                rest.store(x, y, found | {Rest.FRAMES_AWAY: constant(0, np.float32, LANES)})
        with when(recall.forget < 1):
            for x in cells.columns():
                _recall(cells, rest, x, y, recall)
            cells[Cell.THRESHOLD].repeat_ends(y)


def _recall(cells: Stack, rest: Stack, x: Value, y: Value, recall: Recall) -> None:
    old_mean, old_threshold, old_smoothing, away = rest.load(x, y, *Rest)
    old_mean, old_threshold = (
        grey * recall.gain + (recall.gain - 1) * DARK for grey in (old_mean, old_threshold)
    )
    mean, threshold, smoothing = cells.load(x, y, Cell.MEAN, Cell.THRESHOLD, Cell.SMOOTHING)
    is_away = abs(mean - old_mean) >= recall.tolerance
    away = where(is_away, away + 1, 0)
    is_waiting = away < _PATIENCE
    rest.store(
        x, y, {Rest.MEAN: where(is_waiting, old_mean, mean), Rest.FRAMES_AWAY: where(is_waiting, away, 0)}
    )
    # Shares and not choices, which LLVM would turn into masked stores: some x86 cores take 40 cycles for one.
    used, kept = (
        where(is_away, 1, _DRIFT, np.float32),
        where(is_away, where(is_waiting, 0, 1, np.float32), _DRIFT),
    )
    for name, old, new in (("THRESHOLD", old_threshold, threshold), ("SMOOTHING", old_smoothing, smoothing)):
        cells.store(x, y, {Cell[name]: old + (new - old) * used})
        rest.store(x, y, {Rest[name]: old + (new - old) * kept})
