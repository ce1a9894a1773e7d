"""Applies a formula to a whole colour picture, or gathers a grid of its pixels as BGR."""

from typing import Any

import numpy as np

from edgethresh.kernels.colour.unpacking import Layout, Matrix, unpack_row
from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.runtime.workspace import CACHE_LINE
from edgethresh.kernels.simd import BLOCK, Row, blocks, maximum, minimum, routine


@kernel
def apply_formula(
    one: Plane,
    two: Plane,
    three: Plane,
    layout: Layout,
    matrix: Matrix,
    blue: int,
    rows: np.ndarray,
    first: int,
    end: int,
    formula: Any,
    add: bool,
    out: OutPlane,
) -> None:
    """Fills the rows `first` to `end` of `out`. With `add`, a pixel that is already higher stays.

    `one`, `two` and `three` are the frame's planes, and `blue` is the index of its blue channel.
    """
    for y in range(first, end):
        start = unpack_row(one, two, three, y, layout, matrix, rows)
        ahead = one[min(y + 1, end - 1) + layout.top]
        target = rows[3, : layout.width] if add else out[y]
        _apply_row(rows[blue, start:], rows[1, start:], rows[2 - blue, start:], formula, target, ahead)
        if add:
            _keep_higher(rows[3], out[y])


@routine
def _apply_row(blue: Row, green: Row, red: Row, formula: Any, out: Row, ahead: Row) -> None:
    """Also prefetches the next row, because the formula leaves the memory bus idle."""
    step = minimum(ahead.size // out.size, 4)
    for block in blocks(out.size):
        for line in (0, CACHE_LINE):
            ahead.prefetch(block.x * step + line)
        block.store(out, formula.apply(*(row.load(block.x, BLOCK) for row in (blue, green, red))))


@routine
def _keep_higher(new: Row, out: Row) -> None:
    for block in blocks(out.size):
        block.store(out, maximum(block.load(out), new.load(block.x, BLOCK)))


@kernel
def gather_bgr(
    one: Plane,
    two: Plane,
    three: Plane,
    layout: Layout,
    matrix: Matrix,
    blue: int,
    rows: np.ndarray,
    height: int,
    out: np.ndarray,
) -> None:
    """Fills `out` with evenly spaced pixels of a picture that is `height` rows high."""
    step = layout.width / out.shape[1]
    for y in range(len(out)):
        start = unpack_row(one, two, three, (2 * y + 1) * height // (2 * len(out)), layout, matrix, rows)
        for x in range(out.shape[1]):
            column = start + int((x + 0.5) * step)
            out[y, x, 0], out[y, x, 1], out[y, x, 2] = (
                rows[blue, column],
                rows[1, column],
                rows[2 - blue, column],
            )
