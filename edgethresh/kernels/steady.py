"""A deadband that holds pixels which are at rest, and lets go of those that are not.

A pixel's history is three bytes: its grey and its threshold when either last moved, and a state whose
top bit is its colour and whose other bits count down the frames to a second look.
"""

import math
from typing import NamedTuple

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import (
    Block,
    Grid,
    Row,
    Value,
    blocks,
    distance,
    maximum,
    minimum,
    routine,
    saturating_subtract,
    where,
)
from edgethresh.kernels.surface import mask_bytes

PLANES = 3
STATE = 2
WHITE = 0x80
_SECOND_LOOK = 5
"""Frames after a move. The last of a soft edge or a halo passes too gently to count as one."""


class Hold(NamedTuple):
    deadband: float
    pixel_move: int
    """A pixel has moved once it is this many levels from where it was."""
    threshold_move: int
    fresh: int
    """1 on the first frame of a scene, when the history means nothing."""

    @classmethod
    def of(cls, deadband: float, pixel_move: float, fresh: bool) -> "Hold":
        return cls(deadband, min(math.ceil(pixel_move), 255), min(math.ceil(deadband) + 1, 255), int(fresh))


def held(
    block: Block, history: Grid, hold: Hold, pixel: Value, level: Value, white: Value, clear: Value
) -> Value:
    """Updates a row's history and gives the pixels' colours. `level` is the threshold as a byte."""
    old_pixel, old_level, state = (block.load(history[plane]) for plane in range(PLANES))
    pixel_moved = distance(pixel, old_pixel) >= where(hold.fresh > 0, 0, hold.pixel_move)
    level_moved = distance(level, old_level) >= hold.threshold_move
    moved = pixel_moved | level_moved
    # A change of exposure moves pixel and threshold together, and is no reason to let go.
    apart = abs(((pixel - old_pixel) - (level - old_level)).view(np.int8)).view(np.uint8)
    disturbed = pixel_moved | (level_moved & (apart >= hold.threshold_move))
    wait = state & (WHITE - 1)
    is_judged = clear | disturbed | wait.equals(1)
    white = (is_judged & white) | (~is_judged & (state >= WHITE))
    wait = where(disturbed, where(hold.fresh > 0, 0, _SECOND_LOOK, np.uint8), saturating_subtract(wait, 1))
    block.store(history[0], where(moved, pixel, old_pixel))
    block.store(history[1], where(moved, level, old_level))
    block.store(history[STATE], wait | where(white, WHITE, 0, np.uint8))
    return white


@kernel
def settle_level(
    grey: Plane, level: float, out: OutPlane, first: int, end: int, history: np.ndarray, hold: Hold, flip: int
) -> None:
    """`history` is uint8 (H, PLANES, W)."""
    for y in range(first, end):
        _settle_level_row(grey[y], level, out[y], history[y], hold, flip)


@kernel
def settle_surface(
    grey: Plane,
    surface: Plane,
    out: OutPlane,
    first: int,
    end: int,
    history: np.ndarray,
    hold: Hold,
    flip: int,
) -> None:
    for y in range(first, end):
        _settle_surface_row(grey[y], surface[y], out[y], history[y], hold, flip)


def _byte(level: Value) -> Value:
    return minimum(maximum(level, 0), 255).astype(np.int32).astype(np.uint8)


@routine
def _settle_level_row(grey: Row, level: Value, out: Row, history: Grid, hold: Hold, flip: Value) -> None:
    def first_above(limit: Value) -> Value:
        return minimum(maximum(limit + 1, 0), 256).astype(np.int16)

    lightest_black = 255 - first_above(255 - (level - hold.deadband))
    darkest_white = first_above(level + hold.deadband)
    for block in blocks(grey.size):
        pixel = block.load(grey)
        wide = pixel.astype(np.int16)
        clear = (wide <= lightest_black) | (wide >= darkest_white)
        white = wide >= first_above(level)
        white = held(block, history, hold, pixel, _byte(level).broadcast(block.lanes), white, clear)
        block.store(out, mask_bytes(white, flip))


@routine
def _settle_surface_row(grey: Row, surface: Row, out: Row, history: Grid, hold: Hold, flip: Value) -> None:
    for block in blocks(grey.size):
        pixel, level = block.load(grey), block.load(surface)
        margin = pixel.astype(np.float32) - level
        white = held(block, history, hold, pixel, _byte(level), margin > 0, abs(margin) > hold.deadband)
        block.store(out, mask_bytes(white, flip))
