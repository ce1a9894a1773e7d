"""The approximate operations, against NumPy."""

import numpy as np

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
