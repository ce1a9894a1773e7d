"""Samples a picture's finest detail, from which its noise is estimated."""

from operator import add

import numpy as np

from edgethresh.kernels.runtime.compiler import Plane, kernel
from edgethresh.kernels.simd import Grid, Int, Value, routine

SAMPLE_HEIGHT, SAMPLE_WIDTH = 6, 8


@kernel
def sample_noise(grey: Plane, row_step: int, column_step: int, samples: np.ndarray) -> None:
    """Stores in each sample the sum of 24 absolute responses to Immerkaer's mask, [1 -2 1] down and across.

    The mask is blind to shading, and to edges that follow a row or a column.
    """
    for row in range(samples.shape[0]):
        for column in range(samples.shape[1]):
            samples[row, column] = _sum_of_responses(grey, row * row_step, column * column_step)


@routine
def _sum_of_responses(grey: Grid, y: Value, x: Value) -> Int:
    rows = [grey[y + row].load(x, SAMPLE_WIDTH).astype(np.int16) for row in range(SAMPLE_HEIGHT)]
    curves = [rows[row - 1] + rows[row + 1] - rows[row] * 2 for row in range(1, SAMPLE_HEIGHT - 1)]
    left, middle, right = ([*range(first, first + 6), SAMPLE_WIDTH, SAMPLE_WIDTH] for first in range(3))
    responses = [abs(c.shuffle(left) + c.shuffle(right) - c.shuffle(middle) * 2) for c in curves]
    return sum(responses[1:], responses[0]).astype(np.int32).reduce(add)
