"""The second pass over the pixels: enlarge the cells' thresholds, and compare."""

from collections.abc import Callable

import numpy as np

from edgethresh.kernels.auto.binomial import binomial_row
from edgethresh.kernels.auto.grids import CELL, LANES, LEFT, Cell, Stack, clamp
from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import (
    Grid,
    Row,
    Value,
    blocks,
    constant,
    interleave,
    loop,
    maximum,
    routine,
    when,
)
from edgethresh.kernels.steady import Hold, held
from edgethresh.kernels.surface import mask_bytes

ALL_WHITE, ALL_BLACK = -32.0, 287.0
"""Thresholds stay between these, so that a pixel's margin fits 16 bits."""
SHARPEST = -2.9
SCRATCH_ROWS = 4
_SHARES, _COLUMNS = 2, 3
"""The scratch rows after the two of thresholds."""
_SHARE_FRACTION = 13
_FRACTION = 5
"""A threshold's bits below one grey level."""
_MARGIN_STEPS = 16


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
    for y in loop(first, end):
        pixels, answers = grey[y], out[y]
        margin_of = _margins(grey, cells, y, y.equals(first), scratch)
        for block in blocks(pixels.size):
            pixel = block.load(pixels)
            threshold, margin = margin_of(block.x, pixel)
            if out.dtype == np.float32:
                block.store(
                    answers, pixel.astype(np.float32) - margin.astype(np.float32) * (1 / _MARGIN_STEPS)
                )
                continue
            white = margin > 0
            if history and hold:
                level = clamp(threshold >> _FRACTION, 0, 255).astype(np.uint8)
                clear = abs(margin) > _deadband(hold, scratch[_SHARES].load(block.x, block.lanes))
                white = held(block, history[y], hold, pixel, level, white, clear)
            block.store(answers, mask_bytes(white, flip))


def _margins(
    grey: Grid, cells: Stack, y: Value, is_first: Value, scratch: Grid
) -> Callable[[Value, Value], tuple[Value, Value]]:
    """A function of a column and the pixels from there on: their thresholds, and their lead over them."""
    shares = scratch[_SHARES]
    # The row lies between the centres of two rows of cells, which are kept widened.
    below, phase = (y + CELL // 2) // CELL, (y + CELL // 2) % CELL
    with when(is_first | phase.equals(0)):
        for row in loop(below - is_first.astype(np.int64), below + 1):
            _widen_thresholds(cells, row, scratch[row & 1])
    with when(is_first | (y % CELL).equals(0)):
        _widen_shares(cells, y // CELL, shares)
    upper, lower = scratch[(below - 1) & 1], scratch[below & 1]
    mean = binomial_row(grey, y, scratch[_COLUMNS].after(LEFT).view(np.uint16))

    def margin_of(x: Value, pixel: Value) -> tuple[Value, Value]:
        start = upper.load(x, pixel.lanes)
        threshold = start + ((lower.load(x, pixel.lanes) - start) >> 3) * (phase * 2 + 1)
        own = pixel.astype(np.int16)
        change = (mean(x, pixel.lanes) >> 1).view(np.int16) - own * 128
        added = (change.astype(np.int32) * shares.load(x, pixel.lanes).astype(np.int32)) >> 16
        return threshold, (((own << _FRACTION) - threshold) >> 1) + added.astype(np.int16)

    return margin_of


def _deadband(hold: Hold, shares: Value) -> Value:
    """Sharpening amplifies the noise, so it widens the band too."""
    band = constant(0, np.int16, shares.lanes) + hold.deadband * _MARGIN_STEPS
    return band + (maximum(-shares, 0) >> (_SHARE_FRACTION - 2)) * ((band * 3) >> 4)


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
        share = _fixed(clamp(cells[Cell.SMOOTHING][y].load(x, LANES), SHARPEST, 1), _SHARE_FRACTION)
        wide.store(x * CELL, interleave([share] * CELL))
