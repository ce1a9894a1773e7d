"""The second pass over the pixels, which enlarges the cells' thresholds and compares each pixel."""

import numpy as np

from edgethresh.kernels.auto.grids import CELL, LANES, LEFT, Cell, Stack, clamp
from edgethresh.kernels.auto.memory import Recall, recall_thresholds
from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import (
    IS_ARM,
    Block,
    Grid,
    Row,
    Value,
    Variable,
    any_of,
    blocks,
    concatenate,
    constant,
    dealt,
    interleave,
    loop,
    minimum,
    narrowed,
    routine,
    shared_by_part,
    undealt,
    when,
    where,
)
from edgethresh.kernels.steady import STATE, Hold, held
from edgethresh.kernels.surface import mask_bytes

STAGES = 2
ALL_WHITE, ALL_BLACK = -32.0, 287.0
"""Thresholds stay between these, so that a pixel's margin fits 16 bits."""
MIN_SMOOTHING = -2.9
"""This is the strongest unsharp mask whose result fits 16 bits."""
_UPPER, _LOWER, _STEPS, _SHARES, _BANDS, _NARROW, SCRATCH_ROWS = range(7)
_FRACTION = 5
"""Thresholds, margins and shares are in fixed point, with this many fractional bits."""
_HALVES = _FRACTION - 1
_PREFETCH_ROWS = 2
"""The history is prefetched this many rows ahead, since it is read too irregularly for the processor."""
_WIDEST_BAND = 127
"""No pixel lies outside this deadband. A scene's first frame has it, so that all history is written."""


@kernel
def render(
    turns: np.ndarray,
    grey: Plane,
    smooth: np.ndarray,
    out: OutPlane,
    cells: np.ndarray,
    scratch: np.ndarray,
    flip: int,
) -> None:
    """Writes the mask or the surface. `scratch` holds padded int16 rows, for this thread alone."""
    _render(turns[0], grey, smooth, out, cells, scratch, flip, None, None)


@kernel
def render_steadily(
    turns: np.ndarray,
    grey: Plane,
    smooth: np.ndarray,
    out: OutPlane,
    cells: np.ndarray,
    scratch: np.ndarray,
    flip: int,
    model: np.ndarray,
    recall: Recall,
    history: np.ndarray,
    hold: Hold,
) -> None:
    """Writes a stream's mask, with the remembered thresholds of unchanged cells and with a deadband."""
    recall_thresholds(turns[0], cells, model, (grey.shape[1] + CELL - 1) // CELL, recall)
    _render(turns[1], grey, smooth, out, cells, scratch, flip, history, hold)


@routine
def _render(
    turns: Row,
    grey: Grid,
    smooth: Grid,
    out: Grid,
    planes: Grid,
    scratch: Grid,
    flip: Value,
    history: Grid | None,
    hold: Hold | None,
) -> None:
    cells = Stack(planes, planes.shape[1], (grey.shape[1] + CELL - 1) // CELL)
    for first, y in shared_by_part(turns, grey.shape[0]):
        is_first = y.equals(first)
        # The row lies between the centres of two rows of cells, which are kept widened.
        below, phase = (y + CELL // 2) // CELL, (y + CELL // 2) % CELL
        with when(is_first | phase.equals(0)):
            for row in loop(below - is_first.astype(np.int64), below + 1):
                _widen_thresholds(cells, row, scratch)
        with when(is_first | (y % CELL).equals(0)):
            _widen_shares(cells, y // CELL, scratch, hold)
        for block in blocks(grey.shape[1]):
            upper, step = (scratch[row].load(block.x, block.lanes) for row in ((below - 1) & 1, _STEPS))
            pixel, threshold = block.load(grey[y]), upper + step * (phase * 2 + 1)
            own, mean = (
                dealt(each).view(np.int16) for each in (pixel, smooth[y].load(LEFT + block.x, block.lanes))
            )
            shortfall = threshold - (mean - own) * _shares(scratch, block) - (own << _FRACTION)
            if out.dtype == np.float32:
                block.store(
                    out[y], undealt(shortfall + (own << _FRACTION)).astype(np.float32) * 2**-_FRACTION
                )
                continue
            shortfall = undealt(narrowed(shortfall >> _HALVES, np.int8))
            if history and hold:
                band = scratch[_BANDS].view(np.int8).load(block.x, block.lanes)
                block.store(
                    out[y], _steadied(block, history, y, hold, pixel, threshold, shortfall, band) ^ flip
                )
            else:
                block.store(out[y], mask_bytes(shortfall < 0, flip))


def _steadied(
    block: Block,
    history: Grid,
    y: Value,
    hold: Hold,
    pixel: Value,
    threshold: Value,
    shortfall: Value,
    band: Value,
) -> Value:
    """Returns a block's mask. Most blocks lie outside the deadband on their old side, and skip the update."""
    was_white = block.load(history[y][STATE]).view(np.int8) >> 7
    history[y + _PREFETCH_ROWS][STATE].prefetch(block.x)
    colours = Variable(was_white.view(np.uint8))
    with when(any_of(block.only_inside((shortfall ^ was_white) <= band))):
        for plane in range(STATE):
            history[y + _PREFETCH_ROWS][plane].prefetch(block.x)
        clear = abs(shortfall).view(np.uint8) > band.view(np.uint8)
        level = undealt(narrowed(threshold >> _FRACTION, np.uint8))
        colours.value = where(
            held(block, history[y], hold, pixel, level, shortfall < 0, clear), 255, 0, np.uint8
        )
    return colours.value


def _twice(values: Value) -> Value:
    """Returns each value twice, in fixed point. Adding a large number leaves it rounded in the low bits."""
    bits = (values + 1.5 * 2 ** (23 - _FRACTION)).view(np.int16)
    return bits.shuffle(lane & ~1 for lane in range(bits.lanes))


def _widen_thresholds(cells: Stack, y: Value, scratch: Grid) -> None:
    """Interpolates a row of thresholds to one for each pixel, in the order of `dealt`."""
    row, narrow = cells[Cell.THRESHOLD][y], scratch[_NARROW]
    for x in loop(0, cells.width + 2, LANES):
        cells[Cell.THRESHOLD][y + 1].prefetch(x)
        narrow.store(x * 2, _twice(clamp(row.load(x - 1, LANES), ALL_WHITE, ALL_BLACK)))
    for x in cells.columns():
        left, own, right = (narrow.load((x + step) * 2, 2 * LANES) for step in range(3))
        to_left, to_right = (left - own) >> 3, (right - own) >> 3
        if IS_ARM:
            halves = own + to_left * _in_turn(3, 1), own + to_right * _in_turn(1, 3)
            wide = interleave([half.view(np.int32) for half in halves]).view(np.int16)
        else:
            slopes = where(_in_turn(1, 0) > 0, to_left, to_right)
            wide = concatenate([own + slopes * _in_turn(3, 1), own + slopes * _in_turn(1, 3)])
        scratch[y & 1].store(x * CELL, wide)
        scratch[_STEPS].store(x * CELL, (wide - scratch[(y - 1) & 1].load(x * CELL, wide.lanes)) >> 3)


def _in_turn(first: int, second: int) -> Value:
    return constant([first, second] * LANES, np.int16)


def _widen_shares(cells: Stack, y: Value, scratch: Grid, hold: Hold | None) -> None:
    """Repeats each cell's smoothing, and in a stream its deadband, for each of its pixels."""
    for x in cells.columns():
        cells[Cell.SMOOTHING][y + 1].prefetch(x)
        share = clamp(cells[Cell.SMOOTHING][y].load(x, LANES), MIN_SMOOTHING, 1)
        # `dealt` puts a block's even pixels before its odd ones, and both halves have the same shares.
        shares = interleave([_twice(share)] * 2) if IS_ARM else _twice(share)
        scratch[_SHARES].store(x * (shares.lanes // LANES), shares)
        if hold:
            # Sharpening amplifies the noise, so it widens the deadband too.
            halves = minimum(hold.deadband * 2 - minimum(share, 0) * (hold.deadband * 1.5), 126)
            band = (halves + 1.5 * 2**23).view(np.uint8) | where(hold.fresh > 0, _WIDEST_BAND, 0, np.uint8)
            scratch[_BANDS].view(np.uint8).store(
                x * CELL, band.shuffle(lane & ~3 for lane in range(band.lanes))
            )


def _shares(scratch: Grid, block: Block) -> Value:
    if IS_ARM:
        return scratch[_SHARES].load(block.x, block.lanes)
    return concatenate([scratch[_SHARES].load(block.x >> 1, block.lanes // 2)] * 2)
