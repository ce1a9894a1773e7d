"""`auto`: a threshold anchored on edges, with each flat region coloured by a vote along its border."""

from functools import lru_cache

import numpy as np

from edgethresh.kernels.auto.edges import rate_cells, weigh_edges
from edgethresh.kernels.auto.grids import CELL, LEFT, Cell, Patch, padded
from edgethresh.kernels.auto.limits import Scene, limit_thresholds
from edgethresh.kernels.auto.measure import RING, measure_cells
from edgethresh.kernels.auto.pyramid import pyramid_rows, spread
from edgethresh.kernels.auto.regions import cast_votes, pool_votes
from edgethresh.kernels.auto.render import ALL_BLACK, ALL_WHITE, SCRATCH_ROWS, render
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.methods.auto_noise import Noise, measure_noise
from edgethresh.methods.job import Job
from edgethresh.methods.steady_job import SteadyJob

FITTED = Tuning()

_BACKGROUND = {"dark": 1.0, "bright": -1.0}
_NEARBY = np.array([0, 0, 0, 0, 1], np.float32)
_AROUND = np.array([0, 1], np.float32)
_MOST_TEXTURE = 8.0
"""Gradient energy that most cells have is noise too, smeared by compression, but only up to this."""
_NOISE_PEAK = 8.0
"""Among a frame's cells, noise alone reaches about this multiple of its mean energy."""
_FAINTEST_ENERGY = 7.0
"""That of a step of about six grey levels."""


def auto(job: Job, *, objects: str | None = None, tuning: Tuning = FITTED) -> None:
    noise = measure_noise(job.grey)
    cells = _measure(job, noise)
    width = -(-job.grey.shape[1] // CELL)
    energy = cells[Cell.ENERGY, :, LEFT : LEFT + width]
    noise_energy = max(noise.energy(noise.typical), _texture(energy))
    faintest = max(_NOISE_PEAK * max(noise_energy, noise.energy(noise.high)), _FAINTEST_ENERGY)
    job.low_contrast = not noise.is_pattern and float(energy.max()) <= faintest

    # A blank frame takes the same path, so that no kernel waits to be compiled until something appears.
    mean = _find_thresholds(job, cells, width, noise, noise_energy, objects, tuning)
    if job.low_contrast:
        white = objects == "dark" if objects else mean > 127.5
        cells[Cell.THRESHOLD] = ALL_WHITE if white else ALL_BLACK
        cells[Cell.SMOOTHING] = 0
    _render(job, cells)


def _measure(job: Job, noise: Noise) -> np.ndarray:
    grey, buffer = job.grey, job.workspace.buffer
    height, width = (-(-side // CELL) for side in grey.shape)
    cells = buffer("auto cells", (len(Cell), height, padded(width)), np.float32)

    def measure_band(band: int, first: int, end: int) -> None:
        columns = buffer("auto columns", (padded(grey.shape[1]),), np.uint16, band)
        ring = buffer("auto ring", (RING, columns.size), np.float32, band)
        measure_cells(grey, first, end, noise.smoothing, cells, columns, ring)

    job.workspace.in_bands(height, measure_band)
    return cells


def _texture(energy: np.ndarray) -> float:
    rows, columns = (max(side // 32, 1) for side in energy.shape)
    sample = np.sort(energy[::rows, ::columns], axis=None)
    return min(1.5 * float(sample[sample.size // 4]), _MOST_TEXTURE)


@lru_cache(maxsize=32)
def _falling_weights(reach: float, levels: int) -> np.ndarray:
    return np.cumprod([1.0] + [reach] * (levels - 1)).astype(np.float32)


def _find_thresholds(
    job: Job,
    cells: np.ndarray,
    width: int,
    noise: Noise,
    noise_energy: float,
    objects: str | None,
    tuning: Tuning,
) -> float:
    """Fills in the cells' thresholds and smoothing. Returns the mean grey."""
    size = (cells.shape[1] + 1) // 2, (width + 1) // 2
    levels = (max(size) - 1).bit_length() + 1
    shape = (len(Patch), pyramid_rows(size[0], max(levels, _NEARBY.size)), padded(size[1]))
    patches = job.workspace.buffer("auto patches", shape, np.float32)
    spreads = job.workspace.buffer("auto spreads", shape, np.float32)
    means = np.empty(4)

    def spread_planes(first: Patch, last: Patch, weights: np.ndarray) -> None:
        spread(patches, spreads, int(first), last + 1, *size, weights)

    rate_cells(cells, patches, width, noise_energy, tuning, means)
    spread_planes(Patch.POWER, Patch.CLUTTER, _NEARBY)
    gradient = weigh_edges(cells, patches, spreads, width, tuning, means)
    spread_planes(Patch.WEIGHT, Patch.WEIGHT_LEVEL, _falling_weights(tuning.reach, levels))
    spread_planes(Patch.DETAIL, Patch.MEAN, _AROUND)
    background = cast_votes(patches, spreads, *size, tuning)
    pool_votes(patches, spreads, *size)
    noisiness = 0.0 if noise.is_pattern else min(noise.typical / (gradient * tuning.noisy), 1.0)
    scene = Scene(_BACKGROUND[objects] if objects else background, noise.typical, noisiness)
    limit_thresholds(cells, patches, width, scene, tuning)
    return float(means[3])


def _render(job: Job, cells: np.ndarray) -> None:
    out, history, hold = job.out, None, None
    if isinstance(job, SteadyJob):
        out, history, hold, job.settled = job.mask, job.history, job.hold, True
    height, width = job.grey.shape

    def render_band(band: int, first: int, end: int) -> None:
        scratch = job.workspace.buffer("auto rows", (SCRATCH_ROWS, padded(width)), np.int16, band)
        render(job.grey, out, first, end, cells, scratch, job.flip, history, hold)

    job.workspace.in_bands(height, render_band)
