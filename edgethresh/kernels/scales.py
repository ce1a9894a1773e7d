"""Computes a weighted sum of a picture's level, curvature, ridge strength and slope at five scales.

The scales form an image pyramid. Each is weighted at its own resolution, enlarged and added to the next finer
one, so the whole costs a third more than the finest. The square root of the brightness is used, which evens
out shot noise. Every grid has a margin that repeats its edge.
"""

from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, Table, helper, kernel
from edgethresh.kernels.simd import (
    Float,
    Grid,
    Row,
    Value,
    Variable,
    blocks,
    constant,
    interleave,
    loop,
    maximum,
    minimum,
    routine,
    sqrt,
    where,
)

MARGIN = 8
_LANES = 16


def grid_shape(height: int, width: int) -> tuple[int, int]:
    return height, 2 * MARGIN + (width // _LANES + 3) * _LANES


class Finish(NamedTuple):
    """The output is `gain` * sum + `offset`."""

    gain: float
    offset: float


@helper
def _repeat_edges(row: np.ndarray, width: int) -> None:
    for step in range(1, 4):
        row[MARGIN - step], row[MARGIN + width - 1 + step] = row[MARGIN], row[MARGIN + width - 1]


@kernel
def start_scales(grey: Plane, first: int, end: int, finest: np.ndarray, line: np.ndarray) -> None:
    """Writes the root of the 3x3 binomial blur of `grey` to `finest`. `line` is one grid row of uint16."""
    bottom, width = len(grey) - 1, grey.shape[1]
    for y in range(first, end):
        _blur_down(grey[max(y - 1, 0)], grey[y], grey[min(y + 1, bottom)], line[MARGIN:])
        _repeat_edges(line, width)
        _blur_across(line[MARGIN:], width, finest[y, MARGIN:])
        _repeat_edges(finest[y], width)


@routine
def _blur_down(above: Row, row: Row, below: Row, line: Row) -> None:
    for block in blocks(row.size, _LANES):
        top, middle, bottom = (block.load(each).astype(np.uint16) for each in (above, row, below))
        line.store(block.x, top + middle + middle + bottom)


@routine
def _blur_across(line: Row, width: Value, out: Row) -> None:
    for x in loop(0, width, _LANES):
        left, middle, right = (line.load(x + step, _LANES) for step in (-1, 0, 1))
        out.store(x, sqrt((left + middle + middle + right).astype(np.int32).astype(np.float32)) * 0.125)


@kernel
def halve(fine: np.ndarray, width: int, coarse: np.ndarray, line: np.ndarray) -> None:
    """Halves the resolution with the filter (1, 1, 2, 2, 1, 1) / 8 each way. `width` is that of `fine`."""
    for y in range(len(coarse)):
        _halve_down(fine, 2 * y, line)
        _halve_across(line[MARGIN:], (width + 1) // 2, coarse[y, MARGIN:])
        _repeat_edges(coarse[y], (width + 1) // 2)


def _six_taps(taps: list[Value]) -> Value:
    middle = taps[2] + taps[3]
    return ((taps[0] + taps[1]) + (taps[4] + taps[5]) + (middle + middle)) * 0.125


@routine
def _halve_down(fine: Grid, y: Value, line: Row) -> None:
    rows = [fine[minimum(maximum(y + step, 0), fine.shape[0] - 1)] for step in range(-2, 4)]
    for x in loop(0, fine.shape[1], _LANES):
        line.store(x, _six_taps([row.load(x, _LANES) for row in rows]))


@routine
def _halve_across(line: Row, width: Value, out: Row) -> None:
    for x in loop(0, width, _LANES // 2):
        pairs = [line.load(2 * x + step, _LANES) for step in (-2, 0, 2)]
        out.store(x, _six_taps([pair[side::2] for pair in pairs for side in (0, 1)]))


@kernel
def weigh(
    scale: np.ndarray, width: int, weights: Table, coarser: np.ndarray, total: np.ndarray, peaks: np.ndarray
) -> None:
    """Sets `total` to this scale's sum plus the `coarser` one, and `peaks` to each row's top curvature."""
    for y in range(len(scale)):
        peaks[y] = _weigh_row(scale, y, width, weights, coarser, total[y, MARGIN:])


@kernel
def repeat_edges(grid: np.ndarray, width: int) -> None:
    for y in range(len(grid)):
        _repeat_edges(grid[y], width)


@kernel
def finish(
    scale: np.ndarray,
    first: int,
    end: int,
    weights: Table,
    coarser: np.ndarray,
    how: Finish,
    tint: Plane | None,
    out: OutPlane,
) -> None:
    """Adds the finest scale, and writes the result. A uint8 `out` is clipped, and a float32 one is not."""
    for y in range(first, end):
        if tint is None:
            _finish_row(scale, y, weights, coarser, how, None, out[y])
        else:
            _finish_row(scale, y, weights, coarser, how, tint[y], out[y])


class _Weigher:
    def __init__(self, scale: Grid, y: Value, weights: Row, coarser: Grid) -> None:
        def row(grid: Grid, index: Value) -> Any:
            return grid[minimum(maximum(index, 0), grid.shape[0] - 1)].after(MARGIN)

        self._rows = [row(scale, y + step) for step in (-1, 0, 1)]
        self._near, self._far = row(coarser, y >> 1), row(coarser, (y >> 1) + 2 * (y & 1) - 1)
        self._weights = [weights[index] for index in range(4)]

    def at(self, x: Value) -> tuple[Value, Value]:
        """Returns the weighted sum and the curvature of the pixels from column `x` on."""
        above, middle, below = ([row.load(x + step, _LANES) for step in (-1, 0, 1)] for row in self._rows)
        level, across, down = middle[1], middle[0] + middle[2], above[1] + below[1]
        curvature = (across + down) * 0.5 - (level + level)
        twist = ((above[0] + below[2]) - (above[2] + below[0])) * 0.5
        ridge = _approximate_hypot(across - down, twist)
        slope = _approximate_hypot(middle[2] - middle[0], below[1] - above[1])
        w = self._weights
        own = (level * w[0] + curvature * w[1]) + (ridge * (w[2] * 0.5) + slope * (w[3] * 0.5))
        return own + self._enlarged(x >> 1), curvature

    def _enlarged(self, x: Value) -> Value:
        left, middle, right = (
            self._near.load(x + step, _LANES // 2) * 3 + self._far.load(x + step, _LANES // 2)
            for step in (-1, 0, 1)
        )
        return interleave([middle * 3 + left, middle * 3 + right]) * (1 / 16)


def _approximate_hypot(x: Value, y: Value) -> Value:
    """Approximates sqrt(x² + y²) within 4 %, without a square root."""
    x, y = abs(x), abs(y)
    return maximum(x, y) * 0.96 + minimum(x, y) * 0.4


@routine
def _weigh_row(scale: Grid, y: Value, width: Value, weights: Row, coarser: Grid, total: Row) -> Float:
    weigher, peak = _Weigher(scale, y, weights, coarser), Variable(constant(0, np.float32, _LANES))
    for block in blocks(width, _LANES):
        value, curvature = weigher.at(block.x)
        total.store(block.x, value)
        peak.value = maximum(peak.value, where(block.inside(), abs(curvature), 0))
    return peak.value.reduce(maximum)


@routine
def _finish_row(
    scale: Grid, y: Value, weights: Row, coarser: Grid, how: Any, tint: Row | None, out: Row
) -> None:
    weigher = _Weigher(scale, y, weights, coarser)
    for block in blocks(out.size, _LANES):
        value = weigher.at(block.x)[0] * how.gain + how.offset
        if tint:
            value += block.load(tint).astype(np.int32).astype(np.float32) * 2
        if out.dtype == np.uint8:
            value = minimum(maximum(value, 0), 255).astype(np.int32).astype(np.uint8)
        block.store(out, value)
