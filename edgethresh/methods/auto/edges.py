"""`auto` with no hint takes thresholds from the edges, and colours each flat region by its side of them."""

import math

import numpy as np

from edgethresh.kernels.auto.binomial import BLUR_STEPS
from edgethresh.kernels.auto.edges import FrameStatistics
from edgethresh.kernels.auto.faint import add_faint_edges, measure_coarse_energy, share_above
from edgethresh.kernels.auto.grids import Cell, Patch, padded
from edgethresh.kernels.auto.measure import measure_cells
from edgethresh.kernels.auto.pooling import strips_shape
from edgethresh.kernels.auto.pyramid import pyramid_rows
from edgethresh.kernels.auto.thresholds import STAGES, blur_weights, find_thresholds
from edgethresh.kernels.auto.tuning import EdgeTuning
from edgethresh.kernels.auto.votes import SUMS
from edgethresh.methods.auto.frame import Frame
from edgethresh.methods.auto.noise import NoiseEnergies, coarse_noise_peak, noise_energies
from edgethresh.methods.job import Job

FITTED = EdgeTuning()

_PLENTY_OF_EDGES = 0.01
"""Edges are scarce when less than this share of the cells is above the peak energy of the noise."""
_SCARCE_NOISE_FLOOR = 0.75
"""As edges become scarce, the noise floor rises from the usual energy to this share of the peak."""
_MAX_FAINT_ENERGY = 3.0
"""An edge that only the cells' means show gets at most this multiple of the peak energy."""


class Edges(Frame):
    """Computes one threshold for each cell from the edges of `grey`, which is the job's plane by default."""

    def __init__(self, job: Job, tuning: EdgeTuning = FITTED, grey: np.ndarray | None = None) -> None:
        super().__init__(job, job.plane if grey is None else grey)
        blur = int(BLUR_STEPS * min(tuning.min_blur + tuning.blur_per_noise * self.noise.typical, 1))
        self.first_pass(measure_cells, blur, self.cells)
        energies = noise_energies(self.noise, blur, self.sorted_sample(Cell.ENERGY))
        noise_floor, edge_scarcity, self.is_blank = self._find_noise_floor(energies)
        mean = self.mean
        offset = tuning.offset_levels + tuning.offset_per_mean * mean
        noise_strength = math.sqrt(energies.unclipped) / (mean + offset)
        statistics = FrameStatistics(
            self.noise.typical,
            float(self.noise.is_pattern),
            energies.sensor * tuning.sensor_noise_share,
            noise_floor,
            edge_scarcity,
            offset,
            tuning.noise_strength_base + tuning.noise_strength_per_noise * noise_strength,
            self.max_reference(offset, tuning),
        )
        # A blank frame takes the same path, so that no kernel waits to be compiled until something appears.
        self.gradient = self._find_thresholds(statistics, tuning)

    def max_reference(self, offset: float, tuning: EdgeTuning) -> float:
        """Returns the reference's upper limit, which is low in a frame that has no one background grey."""
        means = np.sort(self.means)
        half = means.size // 2
        brightness = means.item(half) + offset
        spread = float((means[half:] - means[: means.size - half]).min()) / brightness
        unevenness = (spread - tuning.even_spread) / (tuning.uneven_spread - tuning.even_spread)
        lowest = tuning.uneven_max_reference + tuning.uneven_max_per_noise * self.noise.typical / brightness
        return tuning.max_reference + (lowest - tuning.max_reference) * min(max(unevenness, 0), 1)

    def _find_noise_floor(self, energies: NoiseEnergies) -> tuple[float, float, bool]:
        """Returns the noise floor, the scarcity of edges, and whether the frame is blank.

        The scarcer clear edges are, the likelier it is that a weak one is noise, and that noise hides a true
        one. So the floor rises, and faint edges are then looked for in the cells' means.
        """
        usual, peak = energies.usual, energies.peak
        edges = max(share_above(self.cells, self.width, peak, _PLENTY_OF_EDGES), float(self.noise.is_pattern))
        scarcity = 1 - min(math.sqrt(edges / _PLENTY_OF_EDGES), 1.0)
        floor = (1 - scarcity) * usual + scarcity * peak * _SCARCE_NOISE_FLOOR
        if not scarcity:
            return floor, scarcity, False
        measure_coarse_energy(self.cells, self.width)
        coarse_peak = coarse_noise_peak(usual, self.sorted_sample(Cell.COARSE_ENERGY))
        added = add_faint_edges(
            self.cells, self.width, coarse_peak, floor, scarcity * peak * _MAX_FAINT_ENERGY
        )
        return floor, scarcity, not edges and not added

    def _find_thresholds(self, statistics: FrameStatistics, tuning: EdgeTuning) -> float:
        workspace, (rows, columns) = self.job.workspace, self.patch_shape
        weights = blur_weights(rows, columns, tuning.pyramid_decay)
        shape = pyramid_rows(rows, weights.shape[1]), padded(columns)
        self.patches = workspace.buffer("auto patches", (len(Patch), *shape), np.float32)
        grids = (
            self.patches,
            workspace.buffer("auto blurs", (Patch.EDGE + 1, *shape), np.float32),
            workspace.buffer("auto strips", strips_shape(rows, columns), np.float32),
            workspace.buffer("auto row sums", (rows, SUMS), np.float32),
        )
        arguments = self.cells, *grids, weights, self.width, statistics, tuning
        return workspace.together(rows, STAGES, lambda turns, _: find_thresholds(turns, *arguments))
