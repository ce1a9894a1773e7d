"""In these kernels, a pixel's result does not depend on its neighbours."""

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, Table, kernel
from edgethresh.kernels.simd import BLOCK, IS_ARM, Row, Value, blocks, minimum, routine, where
from edgethresh.kernels.surface import mask_bytes, store_output

_SELECT_LANES = 128 if IS_ARM else BLOCK
"""On ARM, eight registers of pixels at once keep an in-order core busy."""


@kernel
def select_levels(grey: Plane, out: OutPlane, low: int, high: int, flip: int) -> None:
    """Makes the levels from `low` to `high`, both included, white."""
    for y in range(len(grey)):
        _select_row(grey[y], out[y], low, high - low, flip)


@routine
def _select_row(grey: Row, out: Row, low: Value, span: Value, flip: Value) -> None:
    for block in blocks(grey.size, _SELECT_LANES):
        block.store(out, mask_bytes(block.load(grey) - low <= span, flip))


@kernel
def blend_rows(
    grey: Plane, out: OutPlane, first: int, end: int, thresholds: Table, positions: Table, flip: int
) -> None:
    """Thresholds row y by row `positions[y]` of `thresholds`, interpolating at a fractional position."""
    for y in range(first, end):
        upper = int(positions[y])
        lower = min(upper + 1, len(thresholds) - 1)
        _blend_row(grey[y], out[y], thresholds[upper], thresholds[lower], positions[y] - upper, flip)


@routine
def _blend_row(grey: Row, out: Row, upper: Row, lower: Row, weight: Value, flip: Value) -> None:
    for block in blocks(grey.size):
        top = block.load(upper)
        store_output(block, out, block.load(grey), top + (block.load(lower) - top) * weight, flip)


@kernel
def amplify(grey: Plane, gain: Plane, out: OutPlane, first: int, end: int) -> None:
    for y in range(first, end):
        _amplify_row(grey[y], gain[y], out[y])


@routine
def _amplify_row(grey: Row, gain: Row, out: Row) -> None:
    for block in blocks(grey.size):
        amplified = minimum(block.load(grey).astype(np.float32) * block.load(gain) + 0.5, 255)
        block.store(out, amplified.astype(np.int32).astype(np.uint8))


@kernel
def keep_above(key: Plane, level: int, grey: Plane, flags: OutPlane, kept: OutPlane) -> None:
    """Sets `flags` to 1 and `kept` to `grey` where `key` exceeds `level`, and both to 0 elsewhere."""
    for y in range(len(grey)):
        _keep_row(key[y], level, grey[y], flags[y], kept[y])


@routine
def _keep_row(key: Row, level: Value, grey: Row, flags: Row, kept: Row) -> None:
    for block in blocks(grey.size):
        above = block.load(key) > level
        block.store(flags, above.astype(np.uint8))
        block.store(kept, where(above, block.load(grey), 0))
