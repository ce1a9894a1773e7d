"""The operations that round in a way of their own, and the test of all lanes, against NumPy."""

import numpy as np
import pytest
from llvmlite import binding

from edgethresh.kernels import simd
from edgethresh.kernels.runtime.compiler import kernel


@simd.routine
def _approximate(values, inverses, roots):
    for block in simd.blocks(values.size, 8):
        block.store(inverses, simd.reciprocal(block.load(values)))
        block.store(roots, simd.rough_root(block.load(values)))


@kernel
def approximate(values, inverses, roots):
    _approximate(values, inverses, roots)


def test_reciprocals_and_roots_are_as_close_as_they_say():
    values = np.geomspace(1e-18, 1e12, 100_000, dtype=np.float32)
    inverses, roots = np.empty_like(values), np.empty_like(values)
    approximate(values, inverses, roots)
    assert np.abs(inverses * values - 1).max() < 0.00135
    assert np.abs(roots / np.sqrt(values) - 1).max() < 0.001
    approximate(values * 0, inverses, roots)
    assert not roots.any()


@simd.fused_routine
def _fuse(left, right, terms, sums, differences):
    for block in simd.blocks(left.size, 8):
        a, b, c = (block.load(each) for each in (left, right, terms))
        block.store(sums, c + a * b)
        block.store(differences, c - a * b)


@kernel
def fuse(inputs, out):
    _fuse(inputs[0], inputs[1], inputs[2], out[0], out[1])


@pytest.mark.skipif(not (simd.IS_ARM or binding.get_host_cpu_features().get("fma")), reason="needs FMA")
def test_a_fused_multiply_and_add_rounds_once():
    # Whole numbers whose products are too long for float32, and exact in float64.
    inputs = np.random.default_rng(1).integers(-(2**14), 2**14, (3, 1001)).astype(np.float32)
    out, (a, b, c) = np.empty((2, 1001), np.float32), inputs.astype(np.float64)
    fuse(inputs, out)
    assert np.array_equal(out, np.float32([c + a * b, c - a * b]))
    assert not np.array_equal(out[0], inputs[2] + inputs[0] * inputs[1])


@simd.routine
def _has_zero(values) -> simd.Int:
    found = simd.Variable(simd.as_index(0))
    for block in simd.blocks(values.size):
        with simd.when(simd.any_of(block.only_inside(block.load(values) < 1))):
            found.value += 1
    return found.value


@kernel
def has_zero(values):
    return _has_zero(values)


def test_any_lane_counts_but_none_past_the_end_of_a_row():
    assert not has_zero(np.ones(45, np.uint8))
    assert [has_zero(row) for row in 1 - np.eye(45, dtype=np.uint8)] == [1] * 45
