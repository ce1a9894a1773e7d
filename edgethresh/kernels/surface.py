"""Writes a local method's output: either a mask, or a float32 surface T for which mask = pixel > T."""

import numpy as np

from edgethresh.kernels.simd import Block, Row, Value, blocks, maximum, minimum, routine, where

JUST_UNDER = 2.0**-15
"""Subtracting this from any grey level up to 255 gives a smaller float32."""


def consistent_threshold(threshold: Value, pixel: Value, white: Value) -> Value:
    """Moves `threshold` by at most its rounding error, so that pixel > threshold agrees with `white`."""
    return where(white, minimum(threshold, pixel - JUST_UNDER), maximum(threshold, pixel))


def mask_bytes(white: Value, flip: Value) -> Value:
    return where(white, 255, 0, np.uint8) ^ flip


def store_output(block: Block, out: Row, pixel: Value, threshold: Value, flip: Value) -> None:
    """Stores the float32 threshold if `out` is float32, and otherwise the mask."""
    is_surface = out.dtype == np.float32
    block.store(out, threshold if is_surface else mask_bytes(pixel.astype(np.float32) > threshold, flip))


@routine
def output_row(grey: Row, out: Row, thresholds: Row, flip: Value) -> None:
    for block in blocks(grey.size):
        store_output(block, out, block.load(grey), block.load(thresholds), flip)
