"""Removes the components whose size or shape is outside the limits."""

import math
from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.masks.components import erase_below_weight, find_runs
from edgethresh.kernels.runtime.compiler import kernel, lean_helper
from edgethresh.kernels.runtime.workspace import Workspace


class ShapeLimits(NamedTuple):
    max_area: Any
    least_aspect: Any
    most_aspect: Any
    least_fullness: Any
    most_fullness: Any


def filter_components(mask: np.ndarray, limits: ShapeLimits, keep: int | None, workspace: Workspace) -> None:
    runs = find_runs(mask, 255, workspace)
    areas, next_run, rows = workspace.room("run lists", 3 * len(runs.labels), np.int32).reshape(3, -1)
    corners = workspace.room("hull", 4 * len(mask) + 4, np.complex128)
    _apply_limits(*runs, limits, areas, next_run, rows, corners)
    if keep and len(passed := np.flatnonzero(areas)) > keep:
        sizes = areas[passed]
        smallest = np.partition(sizes, -keep)[-keep]
        areas[passed[sizes < smallest]] = 0
        areas[passed[sizes == smallest][keep - np.count_nonzero(sizes > smallest) :]] = 0
    erase_below_weight(mask, 0, 1, *runs, areas)


@kernel
def _apply_limits(
    row_starts: np.ndarray,
    bounds: np.ndarray,
    labels: np.ndarray,
    limits: ShapeLimits,
    areas: np.ndarray,
    next_run: np.ndarray,
    rows: np.ndarray,
    corners: np.ndarray,
) -> None:
    """Stores the area of each component that passes at its first run, and 0 everywhere else.

    `next_run` links each component's runs into a list.
    """
    for run in range(len(labels)):
        areas[run], next_run[run] = 0, -1
    for y in range(len(row_starts) - 2, -1, -1):  # backward, so that each list comes out in reading order
        for run in range(row_starts[y + 1] - 1, row_starts[y] - 1, -1):
            rows[run], first = y, labels[run]
            areas[first] += bounds[2 * run + 1] - bounds[2 * run]
            if run != first:
                next_run[run], next_run[first] = next_run[first], run
    for run in range(len(labels)):
        passes = 0 < areas[run] <= limits.max_area
        if passes and (limits.least_aspect > 1 or limits.most_aspect < np.inf):
            passes = limits.least_aspect <= _aspect(run, bounds, next_run, rows) <= limits.most_aspect
        if passes and (limits.least_fullness > 0 or limits.most_fullness < 1):
            fullness = min(areas[run] / _box_area(corners, _hull(run, bounds, next_run, rows, corners)), 1.0)
            passes = limits.least_fullness <= fullness <= limits.most_fullness
        areas[run] *= passes


@lean_helper
def _aspect(run: int, bounds: np.ndarray, next_run: np.ndarray, rows: np.ndarray) -> float:
    """Returns the ratio of the component's axes from its second moments, with each pixel a unit square."""
    left, top = bounds[2 * run], rows[run]
    area = x = y = xx = xy = yy = 0.0
    while run >= 0:
        length, row = float(bounds[2 * run + 1] - bounds[2 * run]), float(rows[run] - top)
        middle = bounds[2 * run] - left + length / 2
        area, x, y = area + length, x + length * middle, y + length * row
        xx, xy = xx + length * (middle * middle + length * length / 12), xy + length * middle * row
        yy, run = yy + length * (row * row + 1 / 12), next_run[run]
    xx, xy, yy = xx - x * x / area, xy - x * y / area, yy - y * y / area
    spread = math.sqrt((xx - yy) ** 2 + 4 * xy * xy)
    return round(math.sqrt((xx + yy + spread) / (xx + yy - spread)) * 1e6) / 1e6


@lean_helper
def _hull(run: int, bounds: np.ndarray, next_run: np.ndarray, rows: np.ndarray, corners: np.ndarray) -> int:
    """Writes the convex hull of the pixels' centres to `corners`, and returns the number of its vertices.

    It goes down the left side and up the right.
    """
    lefts, rights, half = 0, 0, len(corners) // 2
    while run >= 0:
        first = last = run
        while next_run[last] >= 0 and rows[next_run[last]] == rows[first]:
            last = next_run[last]
        lefts = _push(corners[:half], lefts, complex(bounds[2 * first], rows[first]), 1)
        rights = _push(corners[half:], rights, complex(bounds[2 * last + 1] - 1, rows[first]), -1)
        run = next_run[last]
    for index in range(rights):
        corners[lefts + index] = corners[half + rights - 1 - index]
    return lefts + rights


@lean_helper
def _push(chain: np.ndarray, count: int, point: complex, side: int) -> int:
    while (
        count > 1
        and side * ((point - chain[count - 1]) * (chain[count - 1] - chain[count - 2]).conjugate()).imag >= 0
    ):
        count -= 1
    chain[count] = point
    return count + 1


@lean_helper
def _box_area(corners: np.ndarray, count: int) -> float:
    """Returns the area of the smallest rotated rectangle, which lies along a side of the hull.

    Pixels reach half a pixel beyond their centres.
    """
    smallest = np.inf
    for side in range(count):
        edge = corners[side] - corners[side - 1 if side else count - 1]
        turn = edge.conjugate() / abs(edge) if edge else 1 + 0j
        left, right, top, bottom = np.inf, -np.inf, np.inf, -np.inf
        for index in range(count):
            turned = corners[index] * turn
            left, right = min(left, turned.real), max(right, turned.real)
            top, bottom = min(top, turned.imag), max(bottom, turned.imag)
        smallest = min(smallest, (right - left + 1) * (bottom - top + 1))
    return smallest
