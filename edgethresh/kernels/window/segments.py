"""Makes the same masks as `sums` in fewer instructions, for windows up to `WIDEST`.

A row is cut into segments, and each takes one lane of a vector. A window's sum then follows from the last by
one addition, with no scan across lanes, and the columns' sums fit 16 bits. The price is that each segment
also keeps the columns half a window beyond its ends.
"""

from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.kernels.simd import (
    IS_ARM,
    Grid,
    Row,
    Value,
    Variable,
    concatenate,
    constant,
    interleave,
    loop,
    maximum,
    minimum,
    routine,
    when,
    where,
)
from edgethresh.kernels.window.formulas import Window, is_white
from edgethresh.kernels.window.spreads import as_float

IS_QUICKER = IS_ARM
"""This layout suits registers of four 32-bit lanes. With wider ones, `sums` is quicker."""
SEGMENTS = 4
WIDEST = 127
"""Up to this window side, a difference of two columns' sums fits 16 bits, and a window's sum fits 22."""
_RUN = 16
"""This many bytes of each segment are interleaved at once."""
_WINDOWS_AT_ONCE = 8
"""This many windows of each segment are thresholded at once."""
_OFFSET = 0x4B400000
"""These are the bits of the float32 1.5 * 2**23, whose last bit is worth 1."""


class Scratch(NamedTuple):
    line: Any
    """This holds a row of pixels with its borders repeated, or a row of the mask."""
    rows: Any
    """This holds the window's rows with their segments interleaved, and then one such row of the mask."""
    sums: Any
    squares: Any


def scratch_for(width: int, side: int, has_squares: bool, workspace: Workspace, band: int) -> Scratch:
    places = _segment_length(width) + (side // _RUN + 1) * _RUN
    return Scratch(
        workspace.buffer("segments line", (SEGMENTS * places + _RUN,), np.uint8, band),
        workspace.buffer("segments rows", (side + 1, SEGMENTS * places), np.uint8, band),
        workspace.buffer("segments sums", (SEGMENTS * places,), np.int16, band),
        workspace.buffer("segments squares", (SEGMENTS * places,), np.int32, band) if has_squares else None,
    )


def _segment_length(width: Any) -> Any:
    return (width + SEGMENTS * _RUN - 1) // (SEGMENTS * _RUN) * _RUN


@kernel
def threshold_segments(
    grey: Plane,
    out: OutPlane,
    first: int,
    end: int,
    formula: Any,
    flip: int,
    strategy: Any,
    line: np.ndarray,
    rows: np.ndarray,
    sums: np.ndarray,
    squares: np.ndarray | None,
) -> None:
    """Thresholds a band of rows. The last four arguments are the fields of a `Scratch`."""
    _threshold_segments(grey, out, first, end, formula, flip, strategy, Scratch(line, rows, sums, squares))


@routine
def _threshold_segments(
    grey: Grid,
    out: Grid,
    first: Value,
    end: Value,
    formula: Any,
    flip: Value,
    strategy: Any,
    scratch: Scratch,
) -> None:
    (height, width), side = grey.shape, scratch.rows.shape[0] - 1
    for y in loop(0, side):
        _clear(scratch.rows[y])
    for totals in filter(None, (scratch.sums, scratch.squares)):
        _clear(totals)
    for step in loop(0, end - first + side - 1):
        # The row that enters takes the place of the one that leaves.
        entering = grey[minimum(maximum(first - side // 2 + step, 0), height - 1)]
        _exchange(entering, scratch.rows[step % side], side, scratch)
        with when(step >= side - 1):
            _threshold_row(
                scratch.rows[(step - side // 2) % side],
                side,
                _segment_length(width),
                formula,
                strategy,
                scratch,
            )
            _deinterleave(scratch.rows[side], out[first + step - side + 1], flip, scratch.line)


def _clear(row: Row) -> None:
    for x in loop(0, row.size, _RUN):
        row.store(x, constant(0, row.dtype, _RUN))


def _exchange(pixels: Row, kept: Row, side: Value, scratch: Scratch) -> None:
    """Replaces the row in `kept` by `pixels`, and updates the columns' sums.

    Each segment starts with the column before its first window.
    """
    line, before, length = scratch.line, side // 2 + 1, _segment_length(pixels.size)
    for x in loop(0, before, _RUN):
        line.store(x, pixels[0].broadcast(_RUN))
    line.after(before).copy_from(pixels, pixels.size)
    for x in loop(before + pixels.size, SEGMENTS * length + side, _RUN):
        line.store(x, pixels[pixels.size - 1].broadcast(_RUN))
    for place in loop(0, length + side, _RUN):
        x, lanes = place * SEGMENTS, _RUN * SEGMENTS
        runs = [line.load(length * segment + place, _RUN) for segment in range(SEGMENTS)]
        interleaved = interleave([interleave(two).view(np.uint16) for two in (runs[:2], runs[2:])]).view(
            np.uint8
        )
        new, old = interleaved.astype(np.int16), kept.load(x, lanes).astype(np.int16)
        kept.store(x, interleaved)
        scratch.sums.store(x, scratch.sums.load(x, lanes) + (new - old))
        if scratch.squares:
            change = (new - old).astype(np.int32) * (new + old).astype(np.int32)
            scratch.squares.store(x, scratch.squares.load(x, lanes) + change)


class _RunningSums:
    """Produces the sums of each segment's successive windows, plus `start`."""

    def __init__(self, columns: Row, side: Value, start: Value | int) -> None:
        self._leaving, self._entering = columns, columns.after(side * SEGMENTS)
        self._last = Variable(columns.load(0, SEGMENTS).astype(np.int32) + start)
        for place in loop(1, side, 2):
            two = columns.load(place * SEGMENTS, 2 * SEGMENTS).astype(np.int32)
            self._last.value += two[:SEGMENTS] + two[SEGMENTS:]

    def next(self, x: Value) -> Value:
        entering, leaving = (
            row.load(x, _WINDOWS_AT_ONCE * SEGMENTS) for row in (self._entering, self._leaving)
        )
        changes, found = (entering - leaving).astype(np.int32), []
        for lane in range(0, changes.lanes, SEGMENTS):
            self._last.value += changes[lane : lane + SEGMENTS]
            found.append(self._last.value)
        return concatenate(found)


def _threshold_row(
    centre: Row, side: Value, length: Value, formula: Any, strategy: Any, scratch: Scratch
) -> None:
    # Adding this to a small integer and viewing the bits as float32 is one step shorter than converting.
    # `side >> 16` is 0, but hides the constant from LLVM, which would take it out of the running sum and add
    # it back each time.
    offset = (_OFFSET + (side >> 16)).astype(np.int32)

    def small_to_float(value: Value) -> Value:
        return (value + offset).view(np.float32) - 1.5 * 2**23

    sums = _RunningSums(scratch.sums, side, offset)
    squares = _RunningSums(scratch.squares, side, 0) if scratch.squares else None
    lanes = _WINDOWS_AT_ONCE * SEGMENTS
    n = strategy.area.astype(np.uint16).broadcast(lanes).astype(np.int32)
    for x in loop(0, length * SEGMENTS, lanes):
        pixels, total = centre.load(x + (side // 2 + 1) * SEGMENTS, lanes), sums.next(x) - offset
        pixel = interleave([pixels, pixels & 0]).view(np.uint16).astype(np.int32)
        spread = strategy.spread(pixel, n, total, squares.next(x), small_to_float) if squares else None
        window = Window(pixel, as_float(n), small_to_float(total), small_to_float(n * pixel - total), spread)
        scratch.rows[side].store(x, where(is_white(formula.terms(window)), 255, 0, np.uint8))


def _deinterleave(interleaved: Row, out: Row, flip: Value, line: Row) -> None:
    length = _segment_length(out.size)
    for place in loop(0, length, _RUN):
        both = interleaved.load(place * SEGMENTS, _RUN * SEGMENTS) ^ flip
        for segment in range(SEGMENTS):
            line.store(length * segment + place, both[segment % 2 :: 2][segment // 2 :: 2])
    out.copy_from(line, out.size)
