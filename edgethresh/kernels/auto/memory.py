"""Keeps the thresholds of a stream's unchanged cells, by comparing each cell with a background model.

A passing object changes votes and thresholds far around it. This shields the cells that it never touches,
and gives the others their old thresholds back as soon as it has gone.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.auto.grids import LANES, Cell, Stack
from edgethresh.kernels.simd import Grid, Row, Value, constant, fused_routine, shared, when, where

GAIN_OFFSET = 8.0
"""These grey levels are added to a grey before a change of exposure scales it, so that black is no zero."""
_ABSORB_FRAMES = 16
"""A cell that has differed from the background for this many frames becomes the background."""
_LEARNING_RATE = 1 / 64
"""Each frame, an unchanged cell's threshold moves this share of the way to the newly computed one."""


class Remembered(IntEnum):
    """The planes of the background model, which has a value for each cell."""

    MEAN = 0
    THRESHOLD = 1
    SMOOTHING = 2
    FRAMES_CHANGED = 3


_COPIED = (Remembered.MEAN, Remembered.THRESHOLD, Remembered.SMOOTHING)


class Recall(NamedTuple):
    """Says how the background model applies to this frame."""

    gain: float
    """The factor by which the exposure has changed since the last frame."""
    tolerance: float
    """A cell is unchanged if its mean is within this many grey levels of the remembered one."""
    forget: Any
    """It is 1 if this frame is to replace the whole model."""


@fused_routine
def recall_thresholds(
    turns: Row, cell_planes: Grid, model_planes: Grid, width: Value, recall: Recall
) -> None:
    """Gives unchanged cells their remembered thresholds, and updates the model."""
    cells, model = (Stack(planes, planes.shape[1], width) for planes in (cell_planes, model_planes))
    for y in shared(turns, cells.height):
        with when(recall.forget > 0):
            for x in cells.columns():
                found = {plane: cells[Cell[plane.name]][y].load(x, LANES) for plane in _COPIED}
                model.store(x, y, found | {Remembered.FRAMES_CHANGED: constant(0, np.float32, LANES)})
        with when(recall.forget < 1):
            for x in cells.columns():
                _recall(cells, model, x, y, recall)
            cells[Cell.THRESHOLD].repeat_ends(y)


def _recall(cells: Stack, model: Stack, x: Value, y: Value, recall: Recall) -> None:
    old_mean, old_threshold, old_smoothing, frames = model.load(x, y, *Remembered)
    old_mean, old_threshold = (
        grey * recall.gain + (recall.gain - 1) * GAIN_OFFSET for grey in (old_mean, old_threshold)
    )
    mean, threshold, smoothing = cells.load(x, y, Cell.MEAN, Cell.THRESHOLD, Cell.SMOOTHING)
    is_changed = abs(mean - old_mean) >= recall.tolerance
    frames = where(is_changed, frames + 1, 0)
    is_waiting = frames < _ABSORB_FRAMES
    model.store(
        x,
        y,
        {
            Remembered.MEAN: where(is_waiting, old_mean, mean),
            Remembered.FRAMES_CHANGED: where(is_waiting, frames, 0),
        },
    )
    # These blend, since LLVM would turn a choice into a masked store, which takes some x86 cores 40 cycles.
    used, kept = (
        where(is_changed, 1, _LEARNING_RATE, np.float32),
        where(is_changed, where(is_waiting, 0, 1, np.float32), _LEARNING_RATE),
    )
    for name, old, new in (("THRESHOLD", old_threshold, threshold), ("SMOOTHING", old_smoothing, smoothing)):
        cells.store(x, y, {Cell[name]: old + (new - old) * used})
        model.store(x, y, {Remembered[name]: old + (new - old) * kept})
