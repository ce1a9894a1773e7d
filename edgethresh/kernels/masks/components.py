"""Finds the connected components of a mask by joining its horizontal runs with union-find."""

from typing import NamedTuple

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel, lean_helper
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.kernels.simd import (
    Int,
    Row,
    Value,
    Variable,
    blocks,
    constant,
    count_bits,
    loop,
    routine,
    when,
)


class Runs(NamedTuple):
    """The runs are in reading order. Row y has those from `row_starts[y]` up to `row_starts[y + 1]`."""

    row_starts: np.ndarray
    bounds: np.ndarray
    """Run i covers the columns from `bounds[2 * i]` up to `bounds[2 * i + 1]`."""
    labels: np.ndarray
    """Each run's label is the index of the first run of its component."""


def find_runs(mask: np.ndarray, value: int, workspace: Workspace, eight_connected: bool = True) -> Runs:
    """Labels the components of the pixels that equal `value`. The result is valid until the next call."""
    max_runs = _max_runs(mask)
    row_starts = workspace.room("run rows", len(mask) + 1, np.int64)
    bounds = workspace.room("run bounds", 2 * max_runs, np.int32)
    labels = workspace.room("run labels", max_runs, np.int32)
    count = _label_runs(mask, value, int(eight_connected), row_starts, bounds, labels)
    return Runs(row_starts, bounds[: 2 * count], labels[:count])


def erase_components(
    mask: np.ndarray,
    value: int,
    minimum: int,
    workspace: Workspace,
    key: np.ndarray | None = None,
    level: int = 0,
) -> None:
    """Inverts each component of `value` that has fewer than `minimum` pixels.

    With `key`, only the pixels where key > level are counted.
    """
    runs = find_runs(mask, value, workspace)
    weights = workspace.room("run weights", _max_runs(mask), np.int32)
    _count_pixels(minimum, key, level, *runs, weights)
    erase_below_weight(mask, value ^ 255, minimum, *runs, weights)


def fill_holes(mask: np.ndarray, workspace: Workspace) -> None:
    """Whitens the black regions that do not reach the border. White that touches diagonally encloses too."""
    runs = find_runs(mask, 0, workspace, eight_connected=False)
    is_open = workspace.room("run weights", _max_runs(mask), np.int32)
    _mark_border(mask.shape[1], *runs, is_open)
    erase_below_weight(mask, 255, 1, *runs, is_open)


def _max_runs(mask: np.ndarray) -> int:
    """Returns the number of runs in a chequerboard, the worst case. Unused pages take no physical memory."""
    return len(mask) * (mask.shape[1] // 2 + 1)


@kernel
def _label_runs(
    mask: Plane, value: int, corner: int, row_starts: np.ndarray, bounds: np.ndarray, labels: np.ndarray
) -> int:
    count = 0
    row_starts[0] = 0
    for y in range(len(mask)):
        first, above = count, row_starts[max(y - 1, 0)]
        count += _find_bounds(mask[y], value, bounds[2 * count :]) // 2
        row_starts[y + 1] = count
        for run in range(first, count):
            labels[run] = root = run
            while above < first and bounds[2 * above + 1] + corner <= bounds[2 * run]:
                above += 1
            touching = above
            while touching < first and bounds[2 * touching] < bounds[2 * run + 1] + corner:
                other = _root(labels, touching)
                labels[max(root, other)] = min(root, other)
                root = min(root, other)
                touching += 1
    for run in range(count):  # a parent comes before its child, so it is already final
        labels[run] = labels[labels[run]]
    return count


@lean_helper
def _root(labels: np.ndarray, run: int) -> int:
    while labels[run] != run:
        labels[run] = labels[labels[run]]
        run = labels[run]
    return run


@routine
def _find_bounds(row: Row, value: Value, bounds: Row) -> Int:
    found = Variable(constant(0, np.int64))
    for block in blocks(row.size):
        matches = (block.load(row).equals(value) & block.inside()).view(np.uint32)
        in_a_run = (found.value & 1).astype(np.uint32)
        changes = Variable(matches ^ (matches << 1 | in_a_run))
        for _ in loop(0, count_bits(changes.value)):
            bounds[found.value] = block.x + count_bits(~changes.value & (changes.value - 1)).astype(np.int64)
            found.value += 1
            changes.value &= changes.value - 1
    with when((found.value & 1) > 0):
        bounds[found.value] = row.size
        found.value += 1
    return found.value


@kernel
def _count_pixels(
    minimum: int,
    key: Plane | None,
    level: int,
    row_starts: np.ndarray,
    bounds: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
) -> None:
    weights[: len(labels)] = 0
    for y in range(len(row_starts) - 1):
        for run in range(row_starts[y], row_starts[y + 1]):
            if key is None:
                weights[labels[run]] += bounds[2 * run + 1] - bounds[2 * run]
            elif weights[labels[run]] < minimum:
                for x in range(bounds[2 * run], bounds[2 * run + 1]):
                    weights[labels[run]] += key[y, x] > level


@kernel
def _mark_border(
    width: int, row_starts: np.ndarray, bounds: np.ndarray, labels: np.ndarray, weights: np.ndarray
) -> None:
    weights[: len(labels)] = 0
    for run in range(len(labels)):
        if bounds[2 * run] == 0 or bounds[2 * run + 1] == width or not row_starts[1] <= run < row_starts[-2]:
            weights[labels[run]] = 1


@kernel
def erase_below_weight(
    mask: OutPlane,
    replacement: int,
    minimum: int,
    row_starts: np.ndarray,
    bounds: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Overwrites each component whose weight, stored at its first run, is under `minimum`."""
    for y in range(len(mask)):
        for run in range(row_starts[y], row_starts[y + 1]):
            if weights[labels[run]] < minimum:
                for x in range(bounds[2 * run], bounds[2 * run + 1]):
                    mask[y, x] = replacement
