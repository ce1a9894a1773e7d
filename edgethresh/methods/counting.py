"""Histograms of a whole picture, on the workspace's threads."""

import numpy as np

from edgethresh.kernels.histogram import TALLY_LENGTH, count_chosen, count_rows
from edgethresh.kernels.workspace import Workspace


def tally_of(workspace: Workspace, band: int = 0) -> np.ndarray:
    return workspace.buffer("tally", (TALLY_LENGTH,), np.uint32, band)


def count_levels(grey: np.ndarray, workspace: Workspace, chosen: np.ndarray | None = None) -> np.ndarray:
    """A new int64[256], of all pixels or of those where `chosen` is not zero."""

    def count(band: int, first: int, end: int) -> np.ndarray:
        counts = np.empty(256, np.int64)
        if chosen is None:
            count_rows(grey, first, end, 1, counts, tally_of(workspace, band))
        else:
            count_chosen(grey[first:end], chosen[first:end], counts, tally_of(workspace, band))
        return counts

    counts, *others = workspace.in_bands(len(grey), count)
    for other in others:
        counts += other
    return counts
