"""Unpacks one row of any colour format into rows of blue, green and red, which stay in the L1 cache."""

from typing import NamedTuple

import numpy as np

from edgethresh.kernels.colour.packing import Packing
from edgethresh.kernels.runtime.compiler import Plane, helper
from edgethresh.kernels.simd import (
    BLOCK,
    Block,
    Grid,
    Row,
    Value,
    blocks,
    interleave,
    maximum,
    minimum,
    routine,
    saturating_add,
)

FRACTION_BITS = 6
_BGR, _BGRA, _YUV, _YUYV, _NV12 = (int(packing) for packing in tuple(Packing)[:5])


class Layout(NamedTuple):
    """Says how a frame is packed, and which part of it to read."""

    packing: int
    width: int
    left: int = 0
    top: int = 0
    row_shift: int = 0
    """This is 1 where two rows share one row of chroma."""
    luma_shift: int = 0
    """This is 8 where luma is the second byte of each pair."""


class Matrix(NamedTuple):
    """Converts YUV to BGR. The luma's gain is in 128ths, and the other fields are in 64ths.

    The suffixes `_1` and `_2` mark the weights of the first and the second chroma.
    """

    luma_gain: int = 0
    luma_offset: int = 0
    blue_1: int = 0
    blue_2: int = 0
    green_1: int = 0
    green_2: int = 0
    red_1: int = 0
    red_2: int = 0


def rows_shape(width: int) -> tuple[int, int]:
    """Returns the shape of the scratch rows: one for each channel, and one for a formula's result."""
    return 4, (width // BLOCK + 3) * BLOCK


@helper
def unpack_row(
    first: Plane, second: Plane, third: Plane, y: int, layout: Layout, matrix: Matrix, rows: np.ndarray
) -> int:
    """Returns the column of `rows` where the picture starts, which is 1 if it splits a pair of pixels."""
    y, left, width = y + layout.top, layout.left, layout.width
    if layout.packing == _BGR:
        _from_bgr(first[y], width, rows)
    elif layout.packing == _BGRA:
        _from_bgra(first[y], width, rows)
    elif layout.packing == _YUV:
        _from_yuv(first[y, 3 * left :], width, matrix, rows)
    else:
        odd, shared = left & 1, y >> layout.row_shift
        left, width = left - odd, width + odd
        if layout.packing == _YUYV:
            _from_yuyv(first[y, 2 * left :], width, layout.luma_shift, matrix, rows)
        elif layout.packing == _NV12:
            _from_nv12(first[y, left:], second[shared, left:], width, matrix, rows)
        else:
            _from_planar(
                first[y, left:], second[shared, left // 2 :], third[shared, left // 2 :], width, matrix, rows
            )
        return odd
    return 0


def _load(block: Block, row: Row, count: int) -> Value:
    """Returns the `count` bytes of `row` that belong to a block of pixels."""
    start = block.x // BLOCK * count
    return Block(start, count, None if block.remaining is None else minimum(row.size - start, count)).load(
        row
    )


@routine
def _from_bgr(row: Row, width: Value, rows: Grid) -> None:
    for block in blocks(width):
        pixels = _load(block, row, 3 * BLOCK)
        for channel in range(3):
            rows[channel].store(block.x, pixels[channel::3])


@routine
def _from_bgra(row: Row, width: Value, rows: Grid) -> None:
    for block in blocks(width):
        pixels = _load(block, row, 4 * BLOCK)
        for channel in range(3):
            rows[channel].store(block.x, pixels[channel::4])


@routine
def _from_yuv(row: Row, width: Value, matrix: Matrix, rows: Grid) -> None:
    for block in blocks(width):
        pixels = _load(block, row, 3 * BLOCK)
        _convert(pixels[0::3], pixels[1::3], pixels[2::3], matrix, rows, block.x)


@routine
def _from_yuyv(row: Row, width: Value, luma_shift: Value, matrix: Matrix, rows: Grid) -> None:
    for block in blocks(width):
        pairs = _load(block, row, 2 * BLOCK).view(np.uint16)
        chroma = ((pairs >> (8 - luma_shift)) & 255).view(np.uint32)
        _convert((pairs >> luma_shift) & 255, chroma & 255, chroma >> 16, matrix, rows, block.x)


@routine
def _from_nv12(luma: Row, chroma: Row, width: Value, matrix: Matrix, rows: Grid) -> None:
    for block in blocks(width):
        pairs = _load(block, chroma, BLOCK).view(np.uint16)
        _convert(_load(block, luma, BLOCK), pairs & 255, pairs >> 8, matrix, rows, block.x)


@routine
def _from_planar(luma: Row, first: Row, second: Row, width: Value, matrix: Matrix, rows: Grid) -> None:
    for block in blocks(width):
        one, other = (_load(block, chroma, BLOCK // 2) for chroma in (first, second))
        _convert(_load(block, luma, BLOCK), one, other, matrix, rows, block.x)


def _convert(luma: Value, first: Value, second: Value, matrix: Matrix, rows: Grid, x: Value) -> None:
    grey = ((luma.astype(np.uint16) * matrix.luma_gain) >> 1).view(np.int16)
    first, second = first.astype(np.int16) - 128, second.astype(np.int16) - 128
    for channel in range(3):
        tint = first * matrix[2 + 2 * channel] + second * matrix[3 + 2 * channel] + matrix.luma_offset
        tint = tint if tint.lanes == BLOCK else interleave([tint, tint])
        level = saturating_add(grey, tint) >> FRACTION_BITS
        rows[channel].store(x, minimum(maximum(level, 0), 255).astype(np.uint8))
