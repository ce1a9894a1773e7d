"""The integer operations that take a shape of their own on each processor, against NumPy."""

import numpy as np
import pytest

from edgethresh.kernels import simd
from edgethresh.kernels.runtime.compiler import kernel

LEFT, RIGHT = (each.ravel() for each in np.indices((256, 256), np.uint8))
"""Every pair of bytes."""
SHUFFLED = np.random.default_rng(1).permutation(LEFT)
BITS = 4


@simd.routine
def _combine(left, right, steps, mixtures, averages, distances):
    for block in simd.blocks(left.size):
        pair = block.load(left), block.load(right)
        block.store(mixtures, simd.mixture(*pair, steps, BITS))
        block.store(averages, simd.average(*pair))
        block.store(distances, simd.distance(*pair))


@kernel
def combine(left, right, steps, out):
    _combine(left, right, steps, out[0], out[1], out[2])


@simd.routine
def _widen(values, tripled, sums, squares):
    for x in simd.loop(0, values.size, simd.BLOCK):
        block = values.load(x, simd.BLOCK)
        tripled.store(x, simd.undealt(simd.narrowed(simd.dealt(block).view(np.int16) * 3 - 200, np.uint8)))
        sums.store(x // 2, simd.pair_sums(block))
        squares.store(x // 4, simd.dealt_sums(simd.paired_squares(block)))


@kernel
def widen(values, tripled, sums, squares):
    _widen(values, tripled, sums, squares)


@pytest.mark.parametrize("steps", range(2**BITS + 1))
def test_two_bytes_combine_exactly(steps):
    out, left, right = np.empty((3, LEFT.size), np.uint8), LEFT.astype(int), RIGHT.astype(int)
    combine(LEFT, RIGHT, steps, out)
    assert np.array_equal(out[0], np.floor(left + (right - left) * steps / 2**BITS + 0.5))
    assert np.array_equal(out[1], np.ceil((left + right) / 2))
    assert np.array_equal(out[2], np.abs(left - right))


@pytest.mark.parametrize("values", [LEFT, SHUFFLED], ids=["runs", "shuffled"])
def test_widened_lanes_come_back_in_their_order(values):
    tripled, wide = np.empty_like(values), values.astype(int)
    sums, squares = np.empty(values.size // 2, np.uint16), np.empty(values.size // 4, np.uint32)
    widen(values, tripled, sums, squares)
    assert np.array_equal(tripled, np.clip(wide * 3 - 200, 0, 255))
    assert np.array_equal(sums, wide.reshape(-1, 2).sum(axis=1))
    assert np.array_equal(squares, (wide**2).reshape(-1, 4).sum(axis=1))
