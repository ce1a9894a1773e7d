"""Erosion and dilation by a square, on one bit a pixel.

The rows, with blank margins, form one long string of bits, so that a shift by one bit and a shift by one
row are the same operation. Each shift doubles the reach.
"""

from collections.abc import Sequence

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Table, kernel
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.kernels.simd import BLOCK, Row, Value, blocks, constant, loop, routine, where

_WORDS = 8
"""Handled at once."""


def morph(mask: np.ndarray, sides: Sequence[int], workspace: Workspace) -> None:
    """In place, and in turn: a positive side dilates, and a negative one erodes."""
    (height, width), margin = mask.shape, max(map(abs, sides)) // 2 + 1
    words = -(-(width + margin) // 64)
    bits = workspace.buffer("mask bits", (3, (height + 2 * margin + 2) * words + 2 * _WORDS), np.uint64)
    _morph(mask, np.array(sides), margin + 1, words, bits)


@kernel
def _morph(mask: OutPlane, sides: Table, margin: int, words: int, bits: np.ndarray) -> None:
    height = len(mask)
    first, end = margin * words, (margin + height) * words
    inside, current, spare = bits[0], bits[1], bits[2]
    _clear(inside)
    _clear(current)
    for y in range(height):
        _pack_row(mask[y], current[first + y * words :], inside[first + y * words :], sides[0] < 0)
    for index in range(len(sides)):
        side = abs(sides[index])
        for unit in (1, 64 * words):
            reach = 1
            while reach < side:
                _spread(current, min(reach, side - reach) * unit, end)
                reach *= 2
        is_negated = (sides[index] < 0) != (index + 1 < len(sides) and sides[index + 1] < 0)
        _clear(spare)
        _recentre(current, spare, inside, first, end, side // 2 * (1 + 64 * words), is_negated)
        current, spare = spare, current
    for y in range(height):
        _unpack_row(current[first + y * words :], mask[y])


@routine
def _clear(words: Row) -> None:
    for block in blocks(words.size, _WORDS):
        block.store(words, constant(0, np.uint64, _WORDS))


@routine
def _pack_row(mask: Row, words: Row, inside: Row, negated: Value) -> None:
    for block in blocks(mask.size):
        is_there = block.inside().view(np.uint32)
        bits = (block.load(mask).view(np.int8) < 0).view(np.uint32)
        words.view(np.uint32)[block.x >> 5] = where(negated, bits ^ is_there, bits)
        inside.view(np.uint32)[block.x >> 5] = is_there


@routine
def _unpack_row(words: Row, mask: Row) -> None:
    own_bit = constant([1 << lane % 8 for lane in range(BLOCK)], np.uint8)
    for block in blocks(mask.size):
        spread = words.view(np.uint8).load(block.x >> 3, BLOCK // 8).shuffle(n // 8 for n in range(BLOCK))
        block.store(mask, where((spread & own_bit).equals(own_bit), 255, 0, np.uint8))


def _words_from(words: Row, bit: Value) -> Value:
    index, shift = bit >> 6, (bit & 63).astype(np.uint64)
    return words.load(index, _WORDS) >> shift | words.load(index + 1, _WORDS) << 1 << (63 - shift)


@routine
def _spread(words: Row, bits: Value, end: Value) -> None:
    """Each bit takes in the one that lies `bits` further on."""
    for index in loop(0, end, _WORDS):
        words.store(index, words.load(index, _WORDS) | _words_from(words, 64 * index + bits))


@routine
def _recentre(
    words: Row, out: Row, inside: Row, first: Value, end: Value, bits: Value, negated: Value
) -> None:
    flip = -negated.astype(np.uint64)
    for index in loop(first, end, _WORDS):
        out.store(index, (_words_from(words, 64 * index - bits) ^ flip) & inside.load(index, _WORDS))
