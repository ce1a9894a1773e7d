"""Runs a global method tile by tile, for light that varies slowly across the frame."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise, product

from edgethresh import kernels
from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import np
from edgethresh.methods.job import Job
from edgethresh.results.result import Threshold

Region = tuple[slice, slice]

# A tile holds two classes if its separability reaches the first limit. Noise alone has 0.64, and an even ramp
# 0.75. A little ink on much paper scores as low, so a tile also passes if the gap between its class means
# reaches the second limit, as a share of the largest gap in any tile.
_ONE_CLASS_SEPARABILITY = 0.78
_ONE_CLASS_GAP = 0.55


def solve_tiles(
    shape: tuple[int, ...],
    tiles: tuple[int, ...],
    count: Callable[[Region], np.ndarray],
    solve: Callable[[np.ndarray], Threshold],
) -> tuple[np.ndarray, list[Threshold]]:
    """Returns each tile's threshold, NaN where it holds one class, and the results of the other tiles."""
    rows, columns = (
        [slice(*span) for span in pairwise(_borders(*axis))] for axis in zip(shape, tiles, strict=True)
    )
    answers, gaps, separabilities = [], [], []
    for region in product(rows, columns):
        counts = count(region)
        _, separability, gap, _ = solvers.otsu.otsu_statistics(
            counts if counts.ndim == 1 else counts.sum(axis=0)
        )
        answers.append(solve(counts))
        gaps.append(gap)
        separabilities.append(separability)
    min_gap = _ONE_CLASS_GAP * max(gaps)
    two_classes = [
        not answer.low_contrast and (separability >= _ONE_CLASS_SEPARABILITY or gap >= min_gap)
        for answer, gap, separability in zip(answers, gaps, separabilities, strict=True)
    ]
    grid = np.where(two_classes, [answer.value for answer in answers], math.nan).reshape(
        len(rows), len(columns)
    )
    return grid, [answer for answer, used in zip(answers, two_classes, strict=True) if used]


def fill_from_neighbours(grid: np.ndarray) -> np.ndarray:
    """Fills each NaN with the mean of its known neighbours, spreading outward from the known tiles."""
    while np.isnan(grid).any():
        neighbours = np.lib.stride_tricks.sliding_window_view(
            np.pad(grid, 1, constant_values=math.nan), (3, 3)
        )
        known = np.isfinite(neighbours).sum(axis=(2, 3))
        grid = np.where(
            np.isnan(grid) & (known > 0), np.nansum(neighbours, axis=(2, 3)) / known.clip(1), grid
        )
    return grid


def apply_tiles(job: Job, grid: np.ndarray, interpolate: bool) -> None:
    down, across = (_positions(*axis, interpolate) for axis in zip(job.plane.shape, grid.shape, strict=True))
    rows = np.array([np.interp(across, np.arange(len(row)), row) for row in grid], np.float32)

    def work(band: int, first: int, end: int) -> None:
        kernels.pointwise.blend_rows(job.plane, job.out, first, end, rows, down, job.flip)

    job.workspace.in_bands(len(down), work)


def _borders(length: int, tiles: int) -> np.ndarray:
    tiles = min(tiles, length)
    return np.arange(tiles + 1) * length // tiles


def _positions(length: int, tiles: int, interpolate: bool) -> np.ndarray:
    """Returns each pixel's tile index along an axis. With `interpolate`, it is fractional between centres."""
    borders, indices = _borders(length, tiles), np.arange(tiles, dtype=np.float64)
    if interpolate:
        return np.interp(np.arange(length), (borders[:-1] + borders[1:] - 1) / 2, indices)
    return indices.repeat(np.diff(borders))
