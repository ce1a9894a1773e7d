"""Erodes and dilates a mask by a square, working on one bit for each pixel.

The rows, with blank margins, form one long string of bits, so that a shift by one bit and a shift by one
row are the same operation. Each pass triples the reach.
"""

from collections.abc import Sequence

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Table, kernel
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.kernels.simd import BLOCK, Row, Value, blocks, constant, loop, routine, where

_WORDS = 8
"""This many 64-bit words are handled at once."""


def morph(mask: np.ndarray, sides: Sequence[int], workspace: Workspace) -> None:
    """Applies each of `sides` in turn, in place. A positive side dilates, and a negative one erodes."""
    (height, width), margin = mask.shape, max(map(abs, sides)) // 2 + 1
    words = -(-(width + margin) // 64)
    bits = workspace.buffer("mask bits", (3, (height + 3 * margin + 3) * words + 2 * _WORDS), np.uint64)
    _morph(mask, np.array(sides), margin + 1, words, bits)


@kernel
def _morph(mask: OutPlane, sides: Table, margin: int, words: int, bits: np.ndarray) -> None:
    height = len(mask)
    first, end = margin * words, (margin + height) * words
    inside, current, spare = bits[0], bits[1], bits[2]
    for plane in range(3):
        _clear(bits[plane, :first])
        _clear(bits[plane, end:])
    for y in range(height):
        start = first + y * words
        _pack_row(mask[y], current[start : start + words], inside[start : start + words], sides[0] < 0)
    for index in range(len(sides)):
        side = abs(sides[index])
        for unit in (1, 64 * words):
            reach = 1
            while reach < side:
                _spread(current, min(reach, side - reach) * unit, min(2 * reach, side - reach) * unit, end)
                reach *= 3
        is_negated = (sides[index] < 0) != (index + 1 < len(sides) and sides[index + 1] < 0)
        _clear(spare[:first])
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
    for index in loop(mask.size >> 6, words.size):
        words[index], inside[index] = 0, 0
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
def _spread(words: Row, near: Value, far: Value, end: Value) -> None:
    """ORs into each bit the two bits that lie `near` and `far` bits further on."""
    for index in loop(0, end, _WORDS):
        others = _words_from(words.after(index), near) | _words_from(words.after(index), far)
        words.store(index, words.load(index, _WORDS) | others)


@routine
def _recentre(
    words: Row, out: Row, inside: Row, first: Value, end: Value, bits: Value, negated: Value
) -> None:
    flip = -negated.astype(np.uint64)
    for index in loop(first, end, _WORDS):
        out.store(index, (_words_from(words.after(index), -bits) ^ flip) & inside.load(index, _WORDS))
