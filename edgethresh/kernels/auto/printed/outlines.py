"""Moves a stroke's outline toward its steepest slope, wherever the threshold around it lies."""

from functools import reduce

import numpy as np

from edgethresh.kernels.auto.grids import LEFT, clamp
from edgethresh.kernels.runtime.compiler import OutPlane, kernel
from edgethresh.kernels.simd import Grid, Value, average, blocks, loop, maximum, minimum, narrowed, routine

WEIGHT_BITS = 4
MAX_WEIGHT = 3.5
"""Neither weight may be greater, or the sum of the two terms would not fit 16 bits."""
_FAR = 3
_CROSS = ((0, -_FAR), (0, _FAR), (-_FAR, 0), (_FAR, 0))


@kernel
def refine_outlines(
    flat: OutPlane, smooth: np.ndarray, first: int, end: int, near_weight: int, far_weight: int
) -> None:
    """Adds near_weight * (2 * mean - minimum - maximum) - far_weight * (mean - surround) to each pixel.

    The minimum and the maximum are of 3x3 binomial means, and the surround is the mean of four of those,
    three pixels away. The first term is a morphological Laplacian, which changes sign on the outline. The
    second takes out what a whole stroke or a stain adds to it. The weights are in fixed point.
    """
    _refine_outlines(flat, smooth, first, end, near_weight, far_weight)


@routine
def _refine_outlines(
    flat: Grid, smooth: Grid, first: Value, end: Value, near_weight: Value, far_weight: Value
) -> None:
    height, width = flat.shape
    for y in loop(first, end):
        rows = {down: smooth[clamp(y + down, 0, height - 1)].after(LEFT) for down in (-_FAR, -1, 0, 1, _FAR)}
        for block in blocks(width):
            near = [
                rows[down].load(block.x + across, block.lanes) for down in (-1, 0, 1) for across in (-1, 0, 1)
            ]
            far = [rows[down].load(block.x + across, block.lanes) for down, across in _CROSS]
            around = ~average(~average(far[0], far[1]), ~average(far[2], far[3]))
            own, low, high, around = (
                each.astype(np.int16)
                for each in (near[4], reduce(minimum, near), reduce(maximum, near), around)
            )
            change = (
                (own * 2 - low - high) * near_weight - (own - around) * far_weight + 2 ** (WEIGHT_BITS - 1)
            )
            block.store(
                flat[y], narrowed(block.load(flat[y]).astype(np.int16) + (change >> WEIGHT_BITS), np.uint8)
            )
