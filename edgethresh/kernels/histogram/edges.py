"""Measures edge strength in each 3x3 neighbourhood, and selects the pixels where it is high."""

from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import BLOCK, Grid, Int, Row, Value, Variable, blocks, constant, routine, where


class Gradient(NamedTuple):
    """This operator gives the squared magnitude of the Sobel gradient."""

    centre_weight: Any = 2

    def squared(self, near: list[list[Value]]) -> Value:
        across = [row[2] - row[0] for row in near]
        down = [low - high for high, low in zip(near[0], near[2], strict=True)]
        x, y = ((a + b * self.centre_weight + c).astype(np.int32) for a, b, c in (across, down))
        return x * x + y * y


class Laplacian(NamedTuple):
    """This operator gives the squared Laplacian over all eight neighbours."""

    area: Any = 9

    def squared(self, near: list[list[Value]]) -> Value:
        first, second, third = (a + b + c for a, b, c in near)
        response = (first + second + third - near[1][1] * self.area).astype(np.int32)
        return response * response


def lines_shape(width: int) -> tuple[int, int]:
    return 3, width + 2 + BLOCK


@kernel
def measure_edges(
    grey: Plane, squared: OutPlane, first: int, end: int, operator: Any, lines: np.ndarray
) -> None:
    for y in range(first, end):
        for line in range(3):
            _pad(grey[min(max(y + line - 1, 0), len(grey) - 1)], lines[line])
        _measure_row(lines, operator, squared[y])


@routine
def _pad(row: Row, line: Row) -> None:
    line.after(1).copy_from(row, row.size)
    line[0] = row[0]
    line[row.size + 1] = row[row.size - 1]


@routine
def _measure_row(lines: Grid, operator: Any, squared: Row) -> None:
    for block in blocks(squared.size, 16):
        near = [[lines[y].load(block.x + x, 16).astype(np.int16) for x in range(3)] for y in range(3)]
        block.store(squared, operator.squared(near))


@kernel
def choose_above(squared: Plane, limit: int, chosen: OutPlane) -> int:
    """Marks the pixels whose squared strength exceeds `limit`, and returns their number."""
    total = 0
    for y in range(len(squared)):
        total += _choose_row(squared[y], limit, chosen[y])
    return total


@routine
def _choose_row(squared: Row, limit: Value, chosen: Row) -> Int:
    total = Variable(constant(0, np.int32, BLOCK))
    for block in blocks(squared.size):
        strong = (block.load(squared) > limit) & block.inside()
        block.store(chosen, where(strong, 255, 0, np.uint8))
        total.value += strong.astype(np.int32)
    return total.value.reduce(Value.__add__)
