"""`auto` with no hint: thresholds from the edges, and each flat region's colour from its side of them."""

import math

import numpy as np

from edgethresh.kernels.auto.binomial import BLUR_STEPS
from edgethresh.kernels.auto.faint import add_faint_edges, measure_wide_energy, share_above
from edgethresh.kernels.auto.grids import Cell, Patch, padded
from edgethresh.kernels.auto.measure import measure_cells
from edgethresh.kernels.auto.pooling import strips_shape
from edgethresh.kernels.auto.pyramid import pyramid_rows
from edgethresh.kernels.auto.thresholds import STAGES, Survey, find_thresholds, spreading
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.auto.votes import SUMS
from edgethresh.methods.auto.frame import Frame
from edgethresh.methods.auto.noise import noise_energies, wide_peak
from edgethresh.methods.job import Job

FITTED = Tuning()

_MANY_EDGES = 0.01
"""A share of the cells."""
_WARY_FLOOR, _MOST_LIFT = 0.75, 3.0
"""Multiples of the noise's peak."""


class Edges(Frame):
    def __init__(self, job: Job, tuning: Tuning = FITTED, grey: np.ndarray | None = None) -> None:
        super().__init__(job, job.plane if grey is None else grey)
        blur = int(BLUR_STEPS * min(tuning.least_blur + tuning.blur_per_noise * self.noise.typical, 1))
        self.first_pass(measure_cells, blur, self.cells)
        hiss, usual, peak, grain = noise_energies(self.noise, blur, self.ordered(Cell.ENERGY))
        floor, doubt, self.is_blank = self._weigh_noise(usual, peak)
        mean = self.mean
        black = tuning.black_level + tuning.black_share * mean
        calm = tuning.calm_reference + tuning.calm_per_noise * math.sqrt(grain) / (mean + black)
        survey = Survey(
            self.noise.typical,
            float(self.noise.is_pattern),
            hiss * tuning.hiss,
            floor,
            doubt,
            black,
            calm,
            self.most_reference(black, tuning),
        )
        # A blank frame takes the same path, so that no kernel waits to be compiled until something appears.
        self.gradient = self._find_thresholds(survey, tuning)

    def most_reference(self, black: float, tuning: Tuning) -> float:
        means = np.sort(self.means)
        half = means.size // 2
        closest_half = float((means[half:] - means[: means.size - half]).min())
        light = means.item(half) + black
        unevenness = (closest_half / light - tuning.even) / (tuning.uneven - tuning.even)
        lowest = tuning.most_in_a_scene + tuning.most_for_noise * self.noise.typical / light
        return tuning.most_reference + (lowest - tuning.most_reference) * min(max(unevenness, 0), 1)

    def _weigh_noise(self, usual: float, peak: float) -> tuple[float, float, bool]:
        """The energy that counts for nothing, how scarce sure edges are, and whether all is noise."""
        edges = max(share_above(self.cells, self.width, peak, _MANY_EDGES), float(self.noise.is_pattern))
        # The fewer sure edges there are, the likelier a weak one is false, and a true one is hidden.
        doubt = 1 - min(math.sqrt(edges / _MANY_EDGES), 1.0)
        floor = (1 - doubt) * usual + doubt * peak * _WARY_FLOOR
        if not doubt:
            return floor, doubt, False
        measure_wide_energy(self.cells, self.width)
        limit = wide_peak(usual, self.ordered(Cell.WIDE_ENERGY))
        lift = add_faint_edges(self.cells, self.width, limit, floor, doubt * peak * _MOST_LIFT)
        return floor, doubt, not edges and not lift

    def _find_thresholds(self, survey: Survey, tuning: Tuning) -> float:
        workspace, (rows, columns) = self.job.workspace, self.patch_shape
        weights = spreading(rows, columns, tuning.reach)
        shape = pyramid_rows(rows, weights.shape[1]), padded(columns)
        grids = (
            workspace.buffer("auto patches", (len(Patch), *shape), np.float32),
            workspace.buffer("auto spreads", (Patch.DETAIL + 1, *shape), np.float32),
            workspace.buffer("auto strips", strips_shape(rows, columns), np.float32),
            workspace.buffer("auto row sums", (rows, SUMS), np.float32),
        )
        arguments = self.cells, *grids, weights, self.width, survey, tuning
        return workspace.together(rows, STAGES, lambda turns, _: find_thresholds(turns, *arguments))
