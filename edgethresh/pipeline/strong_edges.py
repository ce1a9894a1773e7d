"""Chooses the pixels on strong edges, whose histogram is balanced however small the object is."""

import math

import numpy as np

from edgethresh.kernels.histogram.edges import Gradient, Laplacian, choose_above, lines_shape, measure_edges
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pipeline.recipe import Recipe

_OPERATORS = {"gradient": Gradient(), "laplacian": Laplacian()}
_SAMPLE_STEP = 61


def strong_edges(
    grey: np.ndarray, allowed: np.ndarray | None, recipe: Recipe, workspace: Workspace
) -> np.ndarray | None:
    """A scratch mask of the allowed pixels on strong edges, or None if there are none."""
    squared = workspace.buffer("edge strength", grey.shape, np.int32)
    chosen = workspace.buffer("strong edges", grey.shape, np.uint8)

    def measure(band: int, first: int, end: int) -> None:
        lines = workspace.buffer("edge lines", lines_shape(grey.shape[1]), np.uint8, band)
        measure_edges(grey, squared, first, end, _OPERATORS[recipe["edges"]], lines)

    workspace.in_bands(len(grey), measure)
    candidates = grey.size
    if allowed is not None:
        np.copyto(squared, -1, where=allowed == 0)
        candidates = int(np.count_nonzero(allowed))
    if recipe["edge_limit"] is not None:
        return chosen if choose_above(squared, math.floor(recipe["edge_limit"] ** 2), chosen) else None

    rank = candidates - int((candidates - 1) * recipe["percentile"] / 100)
    limit = _nth_strongest(squared, rank, chosen)
    if choose_above(squared, limit, chosen):
        return chosen
    # In a drawing the edges are all equally strong, so that none is above the percentile.
    return chosen if limit > 0 and choose_above(squared, limit - 1, chosen) else None


def _nth_strongest(squared: np.ndarray, rank: int, scratch: np.ndarray) -> int:
    """Exact. A sample gives a bound that leaves only a few pixels to be sorted."""
    sample = np.sort(squared.reshape(-1)[::_SAMPLE_STEP])
    bound = int(sample[max(len(sample) - 2 * rank // _SAMPLE_STEP - 16, 0)])
    stronger = choose_above(squared, bound, scratch)
    if stronger < rank:
        if choose_above(squared, bound - 1, scratch) >= rank:
            return bound
        scratch[:] = 255
    contenders = squared[scratch > 0]
    return int(np.partition(contenders, -rank)[-rank])
