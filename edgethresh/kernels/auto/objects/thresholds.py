"""Runs the stages from the measured cells to their thresholds. All threads run it at once, and share each."""

import numpy as np

from edgethresh.kernels.auto.objects import background, detection
from edgethresh.kernels.auto.objects.planes import ObjectPatch as Patch
from edgethresh.kernels.auto.objects.planes import ObjectSearch
from edgethresh.kernels.auto.objects.tuning import ObjectTuning
from edgethresh.kernels.auto.objects.windows import MAXIMUM, MEAN, MINIMUM, filter_windows
from edgethresh.kernels.auto.pooling import SWEEPS, pool_votes
from edgethresh.kernels.auto.pyramid import blur_widely
from edgethresh.kernels.runtime.compiler import Table, kernel

STAGES = 27
_BORDER_PLANES = int(Patch.BORDER_WEIGHT)
_BORDER_RADIUS = 3
"""A border's step is compared with that within this many patches, and a large object's vote goes as far."""


@kernel
def find_object_thresholds(
    turns: np.ndarray,
    cells: np.ndarray,
    patches: np.ndarray,
    borders: np.ndarray,
    strips: np.ndarray,
    best_scores: np.ndarray,
    weights: Table,
    width: int,
    search: ObjectSearch,
    tuning: ObjectTuning,
) -> float:
    """Fills the cells' thresholds and smoothing, and `best_scores`. Returns the range of a strong edge."""
    stage, radius = iter(turns), search.radius
    rows, columns = size = (len(best_scores) + 1) // 2, (width + 1) // 2
    wider = rows + 2 * radius, columns + 2 * radius

    # An opening removes the small objects.
    background.gather_patches(next(stage), cells, patches, width, search)
    background.add_margin(next(stage), patches, size, radius)
    filter_windows(next(stage), patches, wider, Patch.FIRST, MINIMUM, radius, Patch.SECOND)
    filter_windows(next(stage), patches, wider, Patch.SECOND, MAXIMUM, radius, Patch.FIRST)
    background.remove_margin(next(stage), patches, size, radius)

    # A vote within the borders of what is left finds the large objects.
    filter_windows(next(stage), patches, size, Patch.OPENED, MINIMUM, _BORDER_RADIUS, Patch.FIRST)
    filter_windows(next(stage), patches, size, Patch.OPENED, MAXIMUM, _BORDER_RADIUS, Patch.SECOND)
    background.find_borders(next(stage), patches, size, search, tuning)
    blur_widely(next(stage), patches[_BORDER_PLANES:], borders, rows, columns, weights)
    background.vote_on_sides(next(stage), patches, borders, size, search, tuning)
    for _ in range(SWEEPS):
        pool_votes(next(stage), next(stage), patches, strips, rows, columns)
    filter_windows(next(stage), patches, size, Patch.VOTES, MAXIMUM, _BORDER_RADIUS, Patch.LARGE)
    filter_windows(next(stage), patches, size, Patch.OPENED, MEAN, radius, Patch.FIRST)
    background.set_background(next(stage), patches, borders, size, tuning)

    # The variation of the background nearby says what a cell must show.
    strong_range = detection.strong_edge_range(patches, size)
    filter_windows(next(stage), patches, size, Patch.FIRST, MEAN, radius, Patch.ROUGHNESS)
    filter_windows(next(stage), patches, size, Patch.SECOND, MAXIMUM, radius, Patch.NEARBY_RANGE)
    filter_windows(next(stage), patches, size, Patch.THIRD, MAXIMUM, (radius + 1) // 2, Patch.NEARBY_HEIGHT)
    for plane in (Patch.TEXTURE, Patch.CLUTTER):  # The minimum keeps the objects themselves out of these.
        filter_windows(next(stage), patches, size, plane, MINIMUM, radius // 2, Patch.FIRST)
        filter_windows(next(stage), patches, size, Patch.FIRST, MEAN, radius, plane)
    detection.set_requirements(next(stage), patches, size, strong_range, search, tuning)
    detection.score_cells(next(stage), cells, patches, width, tuning)
    detection.set_thresholds(next(stage), cells, patches, width, search, tuning, best_scores)
    return strong_range
