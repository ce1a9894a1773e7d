"""The 5x5 binomial mean, exact in 16 bits, a row at a time."""

from collections.abc import Callable

import numpy as np

from edgethresh.kernels.auto.grids import clamp, repeat_ends
from edgethresh.kernels.simd import Grid, Row, Value, blocks


def _weighted(taps: list[Value]) -> Value:
    return taps[0] + taps[4] + ((taps[1] + taps[2] + taps[3]) << 2) + (taps[2] << 1)


def binomial_row(grey: Grid, y: Value, columns: Row) -> Callable[[Value, int], Value]:
    """Gives a function of `(x, lanes)`: 256 times the mean. `columns` is uint16 scratch, with spare ends."""
    height, width = grey.shape
    rows = [grey[clamp(y + step, 0, height - 1)] for step in range(-2, 3)]
    for block in blocks(width):
        columns.store(block.x, _weighted([block.load(row).astype(np.uint16) for row in rows]))
    repeat_ends(columns, width)
    return lambda x, lanes: _weighted([columns.load(x + step, lanes) for step in range(-2, 3)])
