"""Applies a deadband that keeps the colour of still pixels, and decides changed pixels afresh.

A pixel's history is three bytes. Two hold its grey level and its threshold from when either last changed. The
third is a state: its top bit is the colour, and its other bits count down the frames to a recheck.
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
_RECHECK_FRAMES = 5
"""A pixel is decided once more this many frames after it changed, because the tail of a soft edge or a halo
passes too gently to count as a change.
"""


class Hold(NamedTuple):
    """Holds the deadband and its limits for one frame, in grey levels."""

    deadband: float
    pixel_move: int
    """A pixel counts as changed once it is this many levels from its stored value."""
    threshold_move: int
    """A threshold counts as changed once it is this many levels from its stored value."""
    fresh: int
    """This is 1 on the first frame of a scene, when the history must be ignored."""

    @classmethod
    def of(cls, deadband: float, pixel_move: float, fresh: bool) -> "Hold":
        return cls(deadband, min(math.ceil(pixel_move), 255), min(math.ceil(deadband) + 1, 255), int(fresh))


def held(
    block: Block, history: Grid, hold: Hold, pixel: Value, level: Value, white: Value, outside_deadband: Value
) -> Value:
    """Updates a block's history, and returns which of its pixels are white.

    `level` is the threshold as a byte, and `white` is the decision without a deadband.
    """
    old_pixel, old_level, state = (block.load(history[plane]) for plane in range(PLANES))
    pixel_moved = distance(pixel, old_pixel) >= where(hold.fresh > 0, 0, hold.pixel_move)
    level_moved = distance(level, old_level) >= hold.threshold_move
    moved = pixel_moved | level_moved
    # A change of exposure moves pixel and threshold together, so a moved threshold counts only if the margin
    # between them changed too.
    margin_change = abs(((pixel - old_pixel) - (level - old_level)).view(np.int8)).view(np.uint8)
    disturbed = pixel_moved | (level_moved & (margin_change >= hold.threshold_move))
    wait = state & (WHITE - 1)
    is_decided_afresh = outside_deadband | disturbed | wait.equals(1)
    white = (is_decided_afresh & white) | (~is_decided_afresh & (state >= WHITE))
    wait = where(disturbed, where(hold.fresh > 0, 0, _RECHECK_FRAMES, np.uint8), saturating_subtract(wait, 1))
    block.store(history[0], where(moved, pixel, old_pixel))
    block.store(history[1], where(moved, level, old_level))
    block.store(history[STATE], wait | where(white, WHITE, 0, np.uint8))
    return white


@kernel
def settle_level(
    grey: Plane, level: float, out: OutPlane, first: int, end: int, history: np.ndarray, hold: Hold, flip: int
) -> None:
    """Applies one threshold to the frame, with the deadband. `history` is uint8 (H, PLANES, W)."""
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
    """Works like `settle_level`, with a threshold for each pixel."""
    for y in range(first, end):
        _settle_surface_row(grey[y], surface[y], out[y], history[y], hold, flip)


def _to_byte(level: Value) -> Value:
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
        outside_deadband = (wide <= lightest_black) | (wide >= darkest_white)
        white = wide >= first_above(level)
        white = held(
            block, history, hold, pixel, _to_byte(level).broadcast(block.lanes), white, outside_deadband
        )
        block.store(out, mask_bytes(white, flip))


@routine
def _settle_surface_row(grey: Row, surface: Row, out: Row, history: Grid, hold: Hold, flip: Value) -> None:
    for block in blocks(grey.size):
        pixel, level = block.load(grey), block.load(surface)
        margin = pixel.astype(np.float32) - level
        white = held(block, history, hold, pixel, _to_byte(level), margin > 0, abs(margin) > hold.deadband)
        block.store(out, mask_bytes(white, flip))
