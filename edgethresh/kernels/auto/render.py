"""The second pass over the pixels: enlarge the cells' thresholds, and compare."""

import numpy as np

from edgethresh.kernels.auto.grids import CELL, LANES, LEFT, Cell, Stack, clamp
from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import (
    Grid,
    Value,
    blocks,
    interleave,
    loop,
    minimum,
    narrowed,
    routine,
    when,
)
from edgethresh.kernels.steady import Hold, held
from edgethresh.kernels.surface import mask_bytes

ALL_WHITE, ALL_BLACK = -32.0, 287.0
"""Thresholds stay between these, so that a pixel's margin fits 16 bits."""
SHARPEST = -2.9
_UPPER, _LOWER, _STEPS, _SHARES, _BANDS, _NARROW, SCRATCH_ROWS = range(7)
_FRACTION = 5
"""The bits below one, of a threshold, a margin and a share."""
_HALVES = _FRACTION - 1


@kernel
def render(
    grey: Plane,
    smooth: np.ndarray,
    out: OutPlane,
    first: int,
    end: int,
    cells: np.ndarray,
    scratch: np.ndarray,
    flip: int,
    history: np.ndarray | None,
    hold: Hold | None,
) -> None:
    """`scratch` is int16 rows with spare ends. With a `history`, the mask is steadied."""
    _render(grey, smooth, out, first, end, cells, scratch, flip, history, hold)


@routine
def _render(
    grey: Grid,
    smooth: Grid,
    out: Grid,
    first: Value,
    end: Value,
    planes: Grid,
    scratch: Grid,
    flip: Value,
    history: Grid | None,
    hold: Hold | None,
) -> None:
    cells = Stack(planes, planes.shape[1], (grey.shape[1] + CELL - 1) // CELL)
    for y in loop(first, end):
        # The row lies between the centres of two rows of cells, which are kept widened.
        below, phase = (y + CELL // 2) // CELL, (y + CELL // 2) % CELL
        with when(y.equals(first) | phase.equals(0)):
            for row in loop(below - y.equals(first).astype(np.int64), below + 1):
                _widen_thresholds(cells, row, scratch)
        with when(y.equals(first) | (y % CELL).equals(0)):
            _widen_shares(cells, y // CELL, scratch, hold)
        for block in blocks(grey.shape[1]):
            upper, step, share = (
                scratch[row].load(block.x, block.lanes) for row in ((below - 1) & 1, _STEPS, _SHARES)
            )
            pixel, threshold = block.load(grey[y]), upper + step * (phase * 2 + 1)
            own = pixel.astype(np.int16)
            change = smooth[y].load(LEFT + block.x, block.lanes).astype(np.int16) - own
            margin = (own << _FRACTION) - threshold + change * share
            if out.dtype == np.float32:
                block.store(out[y], ((own << _FRACTION) - margin).astype(np.float32) * 2**-_FRACTION)
                continue
            shortfall = narrowed(-margin >> _HALVES, np.int8)
            white = shortfall < 0
            if history and hold:
                clear = abs(shortfall).view(np.uint8) > scratch[_BANDS].view(np.uint8).load(
                    block.x, block.lanes
                )
                white = held(
                    block, history[y], hold, pixel, narrowed(threshold >> _FRACTION, np.uint8), white, clear
                )
            block.store(out[y], mask_bytes(white, flip))


def _fixed(values: Value) -> Value:
    """Adding a number this large leaves the rounded value in the low bits, and is quicker than converting."""
    return (values + 1.5 * 2 ** (23 - _FRACTION)).view(np.int32).astype(np.int16)


def _widen_thresholds(cells: Stack, y: Value, scratch: Grid) -> None:
    row, narrow = cells[Cell.THRESHOLD][y], scratch[_NARROW]
    for x in loop(0, cells.width + 2, LANES):
        narrow.store(x, _fixed(clamp(row.load(x - 1, LANES), ALL_WHITE, ALL_BLACK)))
    for x in cells.columns():
        left, own, right = (narrow.load(x + step, LANES) for step in range(3))
        to_left, to_right = (left - own) >> 3, (right - own) >> 3
        wide = interleave([own + to_left * 3, own + to_left, own + to_right, own + to_right * 3])
        scratch[y & 1].store(x * CELL, wide)
        scratch[_STEPS].store(x * CELL, (wide - scratch[(y - 1) & 1].load(x * CELL, wide.lanes)) >> 3)


def _widen_shares(cells: Stack, y: Value, scratch: Grid, hold: Hold | None) -> None:
    for x in cells.columns():
        share = clamp(cells[Cell.SMOOTHING][y].load(x, LANES), SHARPEST, 1)
        scratch[_SHARES].store(x * CELL, interleave([_fixed(share)] * CELL))
        if hold:
            # Sharpening amplifies the noise, so it widens the band too.
            halves = minimum((1 - minimum(share, 0) * 0.75) * (hold.deadband * 2), 126) + 1.5 * 2**23
            scratch[_BANDS].view(np.int32).store(x, (halves.view(np.int32) & 255) * 0x01010101)
