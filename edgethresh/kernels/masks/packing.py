"""Packs a mask into one bit for each pixel."""

import numpy as np

from edgethresh.kernels.runtime.compiler import Plane, kernel
from edgethresh.kernels.simd import BLOCK, Block, Int, Row, Variable, blocks, constant, count_bits, routine


def packed(mask: np.ndarray) -> tuple[np.ndarray, int]:
    """Returns what `np.packbits(mask, axis=1)` and `np.count_nonzero(mask)` would, in one pass."""
    bits = np.empty((len(mask), (mask.shape[1] + 7) // 8), np.uint8)
    return bits, pack_rows(np.ascontiguousarray(mask, np.uint8), bits)


def warm_up() -> None:
    packed(np.zeros((1, 1), np.uint8))


@kernel
def pack_rows(mask: Plane, bits: np.ndarray) -> int:
    white = 0
    for y in range(len(mask)):
        white += _pack_row(mask[y], bits[y])
    return white


@routine
def _pack_row(mask: Row, bits: Row) -> Int:
    white = Variable(constant(0, np.uint32))
    highest_bit_first = [lane ^ 7 for lane in range(BLOCK)]
    for block in blocks(mask.size):
        word = (block.load(mask).shuffle(highest_bit_first) > 0).view(np.uint32)
        remaining = None if block.remaining is None else (block.remaining + 7) >> 3
        Block(block.x >> 3, BLOCK // 8, remaining).store(bits, word.view(np.uint8))
        white.value += count_bits(word)
    return white.value
