"""Builds a pyramid of features in 16-bit integers, for the taught network.

Each scale is a stack of planes, and has half the resolution of the one before. The finest has half that of
the picture. Brightness is logarithmic, so that its differences do not depend on the exposure. Every row has a
margin that repeats its edge, and room to write whole vectors past its end.
"""

import numpy as np

from edgethresh.kernels.colour.formulas import DARK
from edgethresh.kernels.colour.unpacking import Layout, Matrix, unpack_row
from edgethresh.kernels.runtime.compiler import Plane, helper, kernel
from edgethresh.kernels.simd import (
    BLOCK,
    Grid,
    Int,
    Row,
    Value,
    Variable,
    blocks,
    constant,
    loop,
    maximum,
    minimum,
    pair_sums,
    routine,
    where,
)

LEVEL, RED_GREEN, YELLOW_BLUE, TEXTURE, CURVATURE, RIDGE, SLOPE = range(7)
"""These are the first planes of a stack. The first four are halved from scale to scale."""
ONE = 1024
"""A feature of 1 is stored as this."""
MARGIN = 16
_LANES = 16
_SUMS = np.arange(4 * 255 + 1)
"""The tables are indexed by the sum of 2x2 pixels."""
_BLACK = 16
"""This many levels are added before the logarithm, so that it does not magnify the noise near black."""
_LOGARITHMS = np.rint(ONE * np.log1p(_SUMS / (4 * _BLACK))).astype(np.int16)
_RECIPROCAL_BITS = 11
_RECIPROCALS = ((ONE << _RECIPROCAL_BITS) // (_SUMS + 4 * DARK)).astype(np.int16)


def padded_width(width: int) -> int:
    return 2 * MARGIN + (width // BLOCK + 2) * BLOCK


@helper
def repeat_edges(row: np.ndarray, width: int) -> None:
    row[MARGIN - 1] = row[MARGIN]
    row[MARGIN + width] = row[MARGIN + width + 1] = row[MARGIN + width - 1]


def row_of(plane: Grid, y: Value) -> Row:
    """Returns the row nearest to `y`, from its first pixel on."""
    return plane[minimum(maximum(y, 0), plane.shape[0] - 1)].after(MARGIN)


@kernel
def start_levels(grey: Plane, first: int, end: int, stack: np.ndarray) -> None:
    """Writes the finest scale's level: the logarithm of the mean of 2x2 pixels."""
    height, width = grey.shape
    for y in range(first, end):
        row = stack[LEVEL, y]
        _sum_squares(grey[2 * y], grey[min(2 * y + 1, height - 1)], row[MARGIN:])
        _look_up(_LOGARITHMS, (width + 1) // 2, row[MARGIN:])
        repeat_edges(row, (width + 1) // 2)


@kernel
def start_colours(
    one: Plane,
    two: Plane,
    three: Plane,
    layout: Layout,
    matrix: Matrix,
    blue: int,
    rows: np.ndarray,
    height: int,
    first: int,
    end: int,
    sums: np.ndarray,
    stack: np.ndarray,
) -> None:
    """Writes the finest scale's two colour differences, each divided by the brightest channel.

    `rows` has room for two unpacked rows, and `sums` for four rows of the stack.
    """
    width = (layout.width + 1) // 2
    for y in range(first, end):
        start = 0
        for row in range(2):
            start = unpack_row(one, two, three, min(2 * y + row, height - 1), layout, matrix, rows[row])
        stop = start + layout.width
        for channel in range(3):
            _sum_squares(rows[0, channel, start:stop], rows[1, channel, start:stop], sums[channel])
        _brightest(sums, width)
        _look_up(_RECIPROCALS, width, sums[3])
        _colour_differences(sums, blue, width, stack[RED_GREEN, y, MARGIN:], stack[YELLOW_BLUE, y, MARGIN:])
        repeat_edges(stack[RED_GREEN, y], width)
        repeat_edges(stack[YELLOW_BLUE, y], width)


@routine
def _sum_squares(upper: Row, lower: Row, sums: Row) -> None:
    """Sums each 2x2 pixels. The last column of an odd width counts twice."""
    for block in blocks(upper.size):
        sums.store(block.x >> 1, (pair_sums(block.load(upper)) + pair_sums(block.load(lower))).view(np.int16))
    last = (upper.size - 1) >> 1
    sums[last] = sums[last] << (upper.size & 1).astype(np.int16)


@routine
def _look_up(table: Row, width: Value, row: Row) -> None:
    for x in loop(0, width, 4):
        # The sums past the end of the row are zero, so they are safe to look up.
        found = [table[row.view(np.uint16)[x + step]] for step in range(4)]
        for step, value in enumerate(found):
            row[x + step] = value


@routine
def _brightest(sums: Grid, width: Value) -> None:
    for x in loop(0, width, _LANES):
        one, two, three = (sums[channel].load(x, _LANES) for channel in range(3))
        sums[3].store(x, maximum(maximum(one, two), three))


@routine
def _colour_differences(
    sums: Grid, blue_index: Value, width: Value, red_green: Row, yellow_blue: Row
) -> None:
    for x in loop(0, width, _LANES):
        blue, green, red, reciprocal = (sums[at].load(x, _LANES) for at in (blue_index, 1, 2 - blue_index, 3))
        for out, difference in ((red_green, red - green), (yellow_blue, ((red + green) >> 1) - blue)):
            ratio = (difference.astype(np.int32) * reciprocal.astype(np.int32)) >> _RECIPROCAL_BITS
            out.store(x, ratio.astype(np.int16))


@kernel
def halve(fine: np.ndarray, width: int, coarse: np.ndarray, line: np.ndarray) -> None:
    """Halves the first four planes with the filter (1, 3, 3, 1) / 8 each way. `width` is that of `fine`."""
    for plane in range(TEXTURE + 1):
        for y in range(coarse.shape[1]):
            _halve_down(fine[plane], 2 * y, width, line[MARGIN:])
            repeat_edges(line, width)
            _halve_across(line[MARGIN:], (width + 1) // 2, coarse[plane, y, MARGIN:])
            repeat_edges(coarse[plane, y], (width + 1) // 2)


def _four_taps(taps: list[Value]) -> Value:
    return (taps[0] + taps[3] + (taps[1] + taps[2]) * 3 + 4) >> 3


@routine
def _halve_down(fine: Grid, y: Value, width: Value, line: Row) -> None:
    rows = [row_of(fine, y + step) for step in range(-1, 3)]
    for x in loop(0, width, _LANES):
        line.store(x, _four_taps([row.load(x, _LANES) for row in rows]))


@routine
def _halve_across(line: Row, width: Value, out: Row) -> None:
    for x in loop(0, width, _LANES):
        pairs = [line.load(2 * x + step, 2 * _LANES) for step in (-1, 1)]
        out.store(x, _four_taps([pair[side::2] for pair in pairs for side in (0, 1)]))


@kernel
def describe(stack: np.ndarray, width: int, first: int, end: int, peaks: np.ndarray | None) -> None:
    """Writes the curvature, ridge strength and slope of the level.

    Given `peaks`, it also writes the texture, and each row's greatest curvature there.
    """
    for y in range(first, end):
        if peaks is None:
            _describe_row(stack, y, width, None)
        else:
            peaks[y] = _describe_row(stack, y, width, stack[TEXTURE, y, MARGIN:])


@routine
def _describe_row(stack: Grid, y: Value, width: Value, texture: Row | None) -> Int:
    rows = [row_of(stack[LEVEL], y + step) for step in (-1, 0, 1)]
    outs = [row_of(stack[plane], y) for plane in (CURVATURE, RIDGE, SLOPE)]
    peak = Variable(constant(0, np.int16, _LANES))
    for block in blocks(width, _LANES):
        above, middle, below = ([row.load(block.x + step, _LANES) for step in (-1, 0, 1)] for row in rows)
        across, down = middle[0] + middle[2], above[1] + below[1]
        curvature = ((across + down) >> 1) - (middle[1] + middle[1])
        twist = ((above[0] + below[2]) - (above[2] + below[0])) >> 1
        ridge = _half_hypot(across - down, twist)
        slope = _half_hypot(middle[2] - middle[0], below[1] - above[1])
        for out, value in zip(outs, (curvature, ridge, slope), strict=True):
            out.store(block.x, value)
        if texture:
            texture.store(block.x, _rough_root(ridge + slope))
            size = abs(curvature) if block.remaining is None else where(block.inside(), abs(curvature), 0)
            peak.value = maximum(peak.value, size)
    return peak.value.reduce(maximum)


def _half_hypot(x: Value, y: Value) -> Value:
    """Approximates sqrt(x² + y²) / 2 within 7 %, without a square root."""
    x, y = abs(x), abs(y)
    least = minimum(x, y)
    return (maximum(x, y) + (least >> 2) + (least >> 3)) >> 1


def _rough_root(value: Value) -> Value:
    """Follows the square root of a feature with three straight lines, so that faint texture counts too."""
    value = minimum(value, ONE)
    return minimum(minimum(value << 3, (value << 1) + ONE // 8), value + ONE // 4)
