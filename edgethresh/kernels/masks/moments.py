"""Computes the bounding boxes and moments of a mask's largest components, one run at a time."""

import numpy as np

from edgethresh.kernels.masks.components import Runs
from edgethresh.kernels.runtime.compiler import kernel

_COLUMNS = 10


def largest_components(runs: Runs, limit: int) -> tuple[np.ndarray, int]:
    """Returns a table of the `limit` largest components, largest first, and the number of all components.

    A row holds the area, the box (left, top, right, bottom; the last two exclusive), and the sums of
    x, y, xx, xy and yy over the pixels.
    """
    chosen = np.empty(limit + 1, np.int64)
    scratch = np.empty(len(runs.labels), np.int32)
    kept, count = _select_largest(runs.bounds, runs.labels, scratch, chosen)
    table = np.zeros((kept, _COLUMNS))
    _sum_moments(*runs, chosen, scratch, table)
    return table, count


@kernel
def _select_largest(
    bounds: np.ndarray, labels: np.ndarray, areas: np.ndarray, chosen: np.ndarray
) -> tuple[int, int]:
    """Sorts the largest components' labels into `chosen`, whose last element is spare.

    Returns how many it kept, and how many components there are.
    """
    for run in range(len(labels)):
        areas[run] = 0
        areas[labels[run]] += bounds[2 * run + 1] - bounds[2 * run]
    kept = count = smallest_kept = 0
    for run in range(len(labels)):
        count += labels[run] == run
        if areas[run] > smallest_kept:  # only a component's first run has an area
            place = kept
            while place > 0 and areas[chosen[place - 1]] < areas[run]:
                chosen[place] = chosen[place - 1]
                place -= 1
            chosen[place] = run
            kept = min(kept + 1, len(chosen) - 1)
            smallest_kept = areas[chosen[kept - 1]] if kept == len(chosen) - 1 else 0
    return kept, count


@kernel
def _sum_moments(
    row_starts: np.ndarray,
    bounds: np.ndarray,
    labels: np.ndarray,
    chosen: np.ndarray,
    places: np.ndarray,
    table: np.ndarray,
) -> None:
    for run in range(len(places)):
        places[run] = -1
    for place in range(len(table)):
        places[chosen[place]] = place
    for y in range(len(row_starts) - 1):
        for run in range(row_starts[y], row_starts[y + 1]):
            place = places[labels[run]]
            if place < 0:
                continue
            left, right = float(bounds[2 * run]), float(bounds[2 * run + 1])
            length, middle = right - left, (left + right - 1) / 2
            if table[place, 0] == 0:
                table[place, 1], table[place, 2] = left, y
            table[place, 0] += length
            table[place, 1] = min(table[place, 1], left)
            table[place, 3] = max(table[place, 3], right)
            table[place, 4] = y + 1
            table[place, 5] += length * middle
            table[place, 6] += length * y
            table[place, 7] += length * middle * middle + length * (length * length - 1) / 12
            table[place, 8] += length * middle * y
            table[place, 9] += length * y * y
