"""The two forms of a local method's answer: a mask, or a float32 surface T with mask = pixel > T."""

import numpy as np

from edgethresh.kernels.simd import Block, Row, Value, blocks, maximum, minimum, routine, where

JUST_UNDER = 2.0**-15
"""Taking this from a grey level gives a smaller float32, even at 255."""


def agreeing(threshold: Value, pixel: Value, white: Value) -> Value:
    """`threshold`, moved by no more than its rounding error so that it gives the same mask."""
    return where(white, minimum(threshold, pixel - JUST_UNDER), maximum(threshold, pixel))


def mask_bytes(white: Value, flip: Value) -> Value:
    return where(white, 255, 0, np.uint8) ^ flip


def store_answer(block: Block, out: Row, pixel: Value, threshold: Value, flip: Value) -> None:
    """Whichever form `out` asks for, from a float32 threshold."""
    is_surface = out.dtype == np.float32
    block.store(out, threshold if is_surface else mask_bytes(pixel.astype(np.float32) > threshold, flip))


@routine
def answer_row(grey: Row, out: Row, thresholds: Row, flip: Value) -> None:
    for block in blocks(grey.size):
        store_answer(block, out, block.load(grey), block.load(thresholds), flip)
