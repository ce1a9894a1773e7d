"""Moves a stroke's outline toward its steepest slope, wherever the threshold around it lies."""

from functools import reduce

import numpy as np

from edgethresh.kernels.auto.grids import LEFT, clamp
from edgethresh.kernels.runtime.compiler import OutPlane, kernel
from edgethresh.kernels.simd import Grid, Value, average, blocks, loop, maximum, minimum, narrowed, routine

WEIGHT_BITS = 4
MOST_WEIGHT = 3.5
"""Of each kind. Their sum then fits 16 bits."""
_FAR = 3
_CROSS = ((0, -_FAR), (0, _FAR), (-_FAR, 0), (_FAR, 0))


@kernel
def true_outlines(flat: OutPlane, smooth: np.ndarray, first: int, end: int, bend: int, bulge: int) -> None:
    """Adds to each pixel how far it is above the middle of its 3x3, less how far above those further off.

    The first is the curvature across an edge, and changes sign on the outline. The second takes out what a
    whole stroke or a stain adds to it.
    """
    _true_outlines(flat, smooth, first, end, bend, bulge)


@routine
def _true_outlines(flat: Grid, smooth: Grid, first: Value, end: Value, bend: Value, bulge: Value) -> None:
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
            change = (own * 2 - low - high) * bend - (own - around) * bulge + 2 ** (WEIGHT_BITS - 1)
            block.store(
                flat[y], narrowed(block.load(flat[y]).astype(np.int16) + (change >> WEIGHT_BITS), np.uint8)
            )
