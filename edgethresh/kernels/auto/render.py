"""The second pass over the pixels: enlarge the cells' thresholds, and compare."""

import numpy as np

from edgethresh.kernels.auto.binomial import binomial_row, high_product
from edgethresh.kernels.auto.grids import CELL, LANES, LEFT, Cell, Stack, clamp
from edgethresh.kernels.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import Grid, Row, Value, blocks, interleave, loop, routine, when
from edgethresh.kernels.steady import Hold, held
from edgethresh.kernels.surface import mask_bytes

ALL_WHITE, ALL_BLACK = -32.0, 287.0
"""Thresholds stay between these, so that a pixel's margin fits 16 bits."""
SHARPEST = -2.9
SCRATCH_ROWS = 4
_FRACTION = 5
"""Bits below one grey level."""


@kernel
def render(
    grey: Plane,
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
    _render(grey, out, first, end, cells, scratch, flip, history, hold)


@routine
def _render(
    grey: Grid,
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
    shares, columns = scratch[2], scratch[3].after(LEFT).view(np.uint16)
    for y in loop(first, end):
        # The two rows of cells whose centres this row lies between.
        below, phase = (y + CELL // 2) // CELL, (y + CELL // 2) % CELL
        with when(y.equals(first) | phase.equals(0)):
            for row in loop(below - y.equals(first).astype(np.int64), below + 1):
                _widen_thresholds(cells, row, scratch[row & 1])
        with when(y.equals(first) | (y % CELL).equals(0)):
            _widen_shares(cells, y // CELL, shares)
        upper, lower = scratch[(below - 1) & 1], scratch[below & 1]
        mean = binomial_row(grey, y, columns)
        for block in blocks(grey.shape[1]):
            x, lanes, pixel = block.x, block.lanes, block.load(grey[y])
            start = upper.load(x, lanes)
            threshold = start + ((lower.load(x, lanes) - start) >> 3) * (phase * 2 + 1)
            own = pixel.astype(np.int16) << _FRACTION
            change = (mean(x, lanes) >> (8 - _FRACTION)).view(np.int16) - own
            margin = own - threshold + (high_product(change << 2, shares.load(x, lanes)) << 1)
            if out.dtype == np.float32:
                exact = pixel.astype(np.float32) - margin.astype(np.float32) * 2.0**-_FRACTION
                block.store(out[y], exact)
                continue
            white = margin > 0
            if history and hold:
                level = clamp(threshold >> _FRACTION, 0, 255).astype(np.uint8)
                clear = abs(margin) > hold.deadband * 2**_FRACTION
                white = held(block, history[y], hold, pixel, level, white, clear)
            block.store(out[y], mask_bytes(white, flip))


def _fixed(values: Value, bits: int) -> Value:
    return (values * 2**bits).astype(np.int32).astype(np.int16)


def _widen_thresholds(cells: Stack, y: Value, wide: Row) -> None:
    row = cells[Cell.THRESHOLD][y]
    for x in cells.columns():
        left, own, right = (
            _fixed(clamp(row.load(x + step, LANES), ALL_WHITE, ALL_BLACK), _FRACTION) for step in (-1, 0, 1)
        )
        to_left, to_right = (left - own) >> 3, (right - own) >> 3
        wide.store(
            x * CELL, interleave([own + to_left * 3, own + to_left, own + to_right, own + to_right * 3])
        )


def _widen_shares(cells: Stack, y: Value, wide: Row) -> None:
    for x in cells.columns():
        share = _fixed(clamp(cells[Cell.SMOOTHING][y].load(x, LANES), SHARPEST, 1), 13)
        wide.store(x * CELL, interleave([share] * CELL))
