"""The masks of `sums`, in fewer instructions, for windows up to `WIDEST`.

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
from edgethresh.kernels.window.spreads import real

IS_QUICKER = IS_ARM
"""It is shaped for registers of four lanes. With wider ones, `sums` is quicker."""
SEGMENTS = 4
WIDEST = 127
"""Then a difference of two columns' sums fits 16 bits, and a window's sum 22."""
_RUN = 16
"""Bytes of each segment that are dealt into lanes at once."""
_PLACES = 8
"""Windows of each segment that are judged at once."""
_OFFSET = 0x4B400000
"""As a float32 it is 1.5 * 2**23, whose last bit is worth one."""


class Scratch(NamedTuple):
    line: Any
    """A row of pixels with its borders repeated, or of the mask."""
    rows: Any
    """The window's rows, dealt into lanes, and then one of the mask."""
    sums: Any
    squares: Any


def scratch_for(width: int, side: int, has_squares: bool, workspace: Workspace, band: int) -> Scratch:
    places = _length(width) + (side // _RUN + 1) * _RUN
    return Scratch(
        workspace.buffer("segments line", (SEGMENTS * places + _RUN,), np.uint8, band),
        workspace.buffer("segments rows", (side + 1, SEGMENTS * places), np.uint8, band),
        workspace.buffer("segments sums", (SEGMENTS * places,), np.int16, band),
        workspace.buffer("segments squares", (SEGMENTS * places,), np.int32, band) if has_squares else None,
    )


def _length(width: Any) -> Any:
    return (width + SEGMENTS * _RUN - 1) // (SEGMENTS * _RUN) * _RUN


@kernel
def threshold_segments(
    grey: Plane,
    out: OutPlane,
    first: int,
    end: int,
    formula: Any,
    flip: int,
    way: Any,
    line: np.ndarray,
    rows: np.ndarray,
    sums: np.ndarray,
    squares: np.ndarray | None,
) -> None:
    """The last four are a `Scratch`."""
    _threshold_segments(grey, out, first, end, formula, flip, way, Scratch(line, rows, sums, squares))


@routine
def _threshold_segments(
    grey: Grid, out: Grid, first: Value, end: Value, formula: Any, flip: Value, way: Any, scratch: Scratch
) -> None:
    (height, width), side = grey.shape, scratch.rows.shape[0] - 1
    for y in loop(0, side):
        _clear(scratch.rows[y])
    for totals in filter(None, (scratch.sums, scratch.squares)):
        _clear(totals)
    for turn in loop(0, end - first + side - 1):
        # The row that enters takes the place of the one that leaves.
        entering = grey[minimum(maximum(first - side // 2 + turn, 0), height - 1)]
        _exchange(entering, scratch.rows[turn % side], side, scratch)
        with when(turn >= side - 1):
            _judge(scratch.rows[(turn - side // 2) % side], side, _length(width), formula, way, scratch)
            _deal_back(scratch.rows[side], out[first + turn - side + 1], flip, scratch.line)


def _clear(row: Row) -> None:
    for x in loop(0, row.size, _RUN):
        row.store(x, constant(0, row.dtype, _RUN))


def _exchange(pixels: Row, kept: Row, side: Value, scratch: Scratch) -> None:
    """A segment's first place is the column before its first window."""
    line, before, length = scratch.line, side // 2 + 1, _length(pixels.size)
    for x in loop(0, before, _RUN):
        line.store(x, pixels[0].broadcast(_RUN))
    line.after(before).copy_from(pixels, pixels.size)
    for x in loop(before + pixels.size, SEGMENTS * length + side, _RUN):
        line.store(x, pixels[pixels.size - 1].broadcast(_RUN))
    for place in loop(0, length + side, _RUN):
        x, lanes = place * SEGMENTS, _RUN * SEGMENTS
        runs = [line.load(length * segment + place, _RUN) for segment in range(SEGMENTS)]
        dealt = interleave([interleave(two).view(np.uint16) for two in (runs[:2], runs[2:])]).view(np.uint8)
        new, old = dealt.astype(np.int16), kept.load(x, lanes).astype(np.int16)
        kept.store(x, dealt)
        scratch.sums.store(x, scratch.sums.load(x, lanes) + (new - old))
        if scratch.squares:
            change = (new - old).astype(np.int32) * (new + old).astype(np.int32)
            scratch.squares.store(x, scratch.squares.load(x, lanes) + change)


class _Running:
    """The sums of each segment's windows, one after the other, plus `start`."""

    def __init__(self, columns: Row, side: Value, start: Value | int) -> None:
        self._leaving, self._entering = columns, columns.after(side * SEGMENTS)
        self._last = Variable(columns.load(0, SEGMENTS).astype(np.int32) + start)
        for place in loop(1, side, 2):
            two = columns.load(place * SEGMENTS, 2 * SEGMENTS).astype(np.int32)
            self._last.value += two[:SEGMENTS] + two[SEGMENTS:]

    def next(self, x: Value) -> Value:
        entering, leaving = (row.load(x, _PLACES * SEGMENTS) for row in (self._entering, self._leaving))
        changes, found = (entering - leaving).astype(np.int32), []
        for lane in range(0, changes.lanes, SEGMENTS):
            self._last.value += changes[lane : lane + SEGMENTS]
            found.append(self._last.value)
        return concatenate(found)


def _judge(centre: Row, side: Value, length: Value, formula: Any, way: Any, scratch: Scratch) -> None:
    # Added to a small whole number, this makes it a float32 in one step less than converting does.
    # It is hidden from LLVM, which would take it out of the running sum and add it back each time.
    offset = (_OFFSET + (side >> 16)).astype(np.int32)

    def small(value: Value) -> Value:
        return (value + offset).view(np.float32) - 1.5 * 2**23

    sums = _Running(scratch.sums, side, offset)
    squares = _Running(scratch.squares, side, 0) if scratch.squares else None
    lanes = _PLACES * SEGMENTS
    n = way.area.astype(np.uint16).broadcast(lanes).astype(np.int32)
    for x in loop(0, length * SEGMENTS, lanes):
        pixels, total = centre.load(x + (side // 2 + 1) * SEGMENTS, lanes), sums.next(x) - offset
        pixel = interleave([pixels, pixels & 0]).view(np.uint16).astype(np.int32)
        spread = way.spread(pixel, n, total, squares.next(x), small) if squares else None
        window = Window(pixel, real(n), small(total), small(n * pixel - total), spread)
        scratch.rows[side].store(x, where(is_white(formula.terms(window)), 255, 0, np.uint8))


def _deal_back(dealt: Row, out: Row, flip: Value, line: Row) -> None:
    length = _length(out.size)
    for place in loop(0, length, _RUN):
        both = dealt.load(place * SEGMENTS, _RUN * SEGMENTS) ^ flip
        for segment in range(SEGMENTS):
            line.store(length * segment + place, both[segment % 2 :: 2][segment // 2 :: 2])
    out.copy_from(line, out.size)
