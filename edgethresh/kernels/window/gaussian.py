"""Thresholds each pixel by the Gaussian-weighted mean of its window."""

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, Table, kernel
from edgethresh.kernels.simd import (
    BLOCK,
    Grid,
    Row,
    Value,
    Variable,
    blocks,
    loop,
    maximum,
    minimum,
    routine,
    where,
)
from edgethresh.kernels.surface import store_output

# The weights do not add up to exactly 1, so a uniform region would land on either side of its own level. A
# threshold within this many grey levels of the pixel is therefore set equal to it.
_ROUNDING = 0.002


def line_length(width: int, radius: int) -> int:
    return width + 2 * radius + 4 * BLOCK


@kernel
def threshold_gaussian(
    grey: Plane, out: OutPlane, first: int, end: int, weights: Table, c: float, flip: int, line: np.ndarray
) -> None:
    """Applies T = weighted mean - c. `weights[d]` is the weight of each of the two pixels at distance d."""
    origin = (len(weights) // BLOCK + 1) * BLOCK
    for y in range(first, end):
        _blur_down(grey, y, weights, line[origin:])
        line[:origin] = line[origin]
        line[origin + grey.shape[1] :] = line[origin + grey.shape[1] - 1]
        _blur_across(line[origin:], weights, c, grey[y], out[y], flip)


@routine
def _blur_down(grey: Grid, y: Value, weights: Row, line: Row) -> None:
    for block in blocks(grey.shape[1]):
        total = Variable(block.load(grey[y]).astype(np.float32) * weights[0])
        for distance in loop(1, weights.size):
            above = block.load(grey[maximum(y - distance, 0)]).astype(np.int32)
            below = block.load(grey[minimum(y + distance, grey.shape[0] - 1)]).astype(np.int32)
            total.value += (above + below).astype(np.float32) * weights[distance]
        line.store(block.x, total.value)


@routine
def _blur_across(line: Row, weights: Row, c: Value, grey: Row, out: Row, flip: Value) -> None:
    for block in blocks(grey.size):
        total = Variable(line.load(block.x, BLOCK) * weights[0])
        for distance in loop(1, weights.size):
            pair = line.load(block.x - distance, BLOCK) + line.load(block.x + distance, BLOCK)
            total.value += pair * weights[distance]
        pixel = block.load(grey)
        level = pixel.astype(np.float32)
        threshold = total.value - c
        store_output(block, out, pixel, where(abs(threshold - level) < _ROUNDING, level, threshold), flip)
