"""From a frame's edges to its threshold surface and its mask."""

import math
from functools import lru_cache

import numpy as np

from edgethresh.kernels.auto.edges import Survey, rate_cells, share_above, weigh_edges
from edgethresh.kernels.auto.faint import add_faint_edges, measure_wide_energy
from edgethresh.kernels.auto.grids import CELL, LEFT, Cell, Patch, padded
from edgethresh.kernels.auto.limits import Scene, limit_thresholds
from edgethresh.kernels.auto.measure import BLUR_STEPS, RING, measure_cells
from edgethresh.kernels.auto.pyramid import pyramid_rows, spread
from edgethresh.kernels.auto.regions import cast_votes, pool_votes
from edgethresh.kernels.auto.render import ALL_BLACK, ALL_WHITE, SCRATCH_ROWS, render
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.steady import Hold
from edgethresh.methods.auto.noise import measure_noise, noise_energies, remaining_noise, wide_peak
from edgethresh.methods.auto.steadying import steady_cells, was_mostly_white
from edgethresh.methods.memory import Memory
from edgethresh.methods.sampling import sample_of
from edgethresh.workpiece import Workpiece

FITTED = Tuning()

_HINTS = {"dark": 0.7, "bright": -0.7}
_NEARBY = np.array([0, 0, 0, 0, 1], np.float32)
_AROUND = np.array([0, 1], np.float32)
_MANY_EDGES = 0.01
"""A share of the cells."""
_WARY_FLOOR, _MOST_LIFT = 0.75, 3.0
"""Multiples of the noise's peak."""
_SPECKLESS = 6.5
"""Standard deviations that the noise of no pixel in a frame reaches."""
_MID_GREY = 127.5
_BLANK_LOYALTY = 96
"""In a stream, a blank frame keeps the last frame's colour until it is this far past mid-grey."""


def decide(piece: Workpiece, objects: str | None, tuning: Tuning = FITTED) -> None:
    frame = _Frame(piece, objects, tuning)
    frame.fill_if_blank(objects)
    frame.render(None, None)


def decide_steadily(piece: Workpiece, objects: str | None, memory: Memory, was_blank: bool) -> None:
    frame, hold = _Frame(piece, objects, FITTED), memory.meet(piece.plane)
    if frame.is_blank:
        loyalty = _BLANK_LOYALTY if was_mostly_white(memory.history) else -_BLANK_LOYALTY
        frame.fill_if_blank(objects, 0 if hold.fresh else loyalty)
    forget = frame.is_blank or was_blank
    hold = steady_cells(frame.cells, frame.width, frame.gradient, hold, forget, piece.workspace)
    frame.render(memory.history, hold)


class _Frame:
    """One frame on its way through the stages."""

    def __init__(self, piece: Workpiece, objects: str | None, tuning: Tuning) -> None:
        self.piece = piece
        self.noise = noise = measure_noise(piece.plane)
        buffer = piece.workspace.buffer
        height, self.width = (-(-side // CELL) for side in piece.plane.shape)
        self.cells = buffer("auto cells", (len(Cell), height, padded(self.width)), np.float32)
        self.patch_shape = (height + 1) // 2, (self.width + 1) // 2
        self.levels = (max(self.patch_shape) - 1).bit_length() + 1
        rows = pyramid_rows(self.patch_shape[0], max(self.levels, _NEARBY.size))
        self.patches = buffer("auto patches", (len(Patch), rows, padded(self.patch_shape[1])), np.float32)
        self.spreads = buffer("auto spreads", self.patches.shape, np.float32)
        self.means = np.zeros(len(Survey._fields))

        blur = int(BLUR_STEPS * min(tuning.least_blur + tuning.blur_per_noise * noise.typical, 1))
        self._measure(blur)
        self.mean = float(self._sample(Cell.MEAN).mean(dtype=np.float64))
        self.tuning = tuning._replace(black_level=tuning.black_level + tuning.black_share * self.mean)
        self.doubt, self.floor, self.is_blank = self._weigh_noise(blur)
        piece.low_contrast = self.is_blank
        # A blank frame takes the same path, so that no kernel waits to be compiled until something appears.
        self.gradient = self._find_edges()
        self._find_thresholds(self.gradient, objects)

    def fill_if_blank(self, objects: str | None, loyalty: float = 0) -> None:
        """All of it is then ground."""
        if self.is_blank:
            is_white = objects == "dark" if objects else self.mean + loyalty > _MID_GREY
            self.cells[Cell.THRESHOLD] = ALL_WHITE if is_white else ALL_BLACK
            self.cells[Cell.SMOOTHING] = 0

    def _sample(self, plane: Cell) -> np.ndarray:
        return sample_of(self.cells[plane, :, LEFT : LEFT + self.width])

    def _weigh_noise(self, blur: int) -> tuple[float, float, bool]:
        """How scarce sure edges are, the energy that counts for nothing, and whether all is noise."""
        usual, peak = noise_energies(self.noise, blur, self._sample(Cell.ENERGY))
        edges = max(share_above(self.cells, self.width, peak), float(self.noise.is_pattern))
        # The fewer sure edges there are, the likelier a weak one is false, and a true one is hidden.
        doubt = 1 - min(math.sqrt(edges / _MANY_EDGES), 1.0)
        floor = (1 - doubt) * usual + doubt * peak * _WARY_FLOOR
        size = self.cells.shape[1] if doubt else 0, self.width
        measure_wide_energy(self.cells, *size)
        limit = wide_peak(usual, self._sample(Cell.WIDE_ENERGY)) if doubt else 0.0
        lift = add_faint_edges(self.cells, *size, limit, floor, doubt * peak * _MOST_LIFT)
        return doubt, floor, not edges and not lift

    def _measure(self, blur: int) -> None:
        grey, workspace = self.piece.plane, self.piece.workspace

        def measure_band(band: int, first: int, end: int) -> None:
            columns = workspace.buffer("auto columns", (padded(grey.shape[1]),), np.uint16, band)
            ring = workspace.buffer("auto ring", (RING, columns.size), np.int16, band)
            measure_cells(grey, first, end, blur, self.cells, columns, ring)

        workspace.in_bands(self.cells.shape[1], measure_band)

    def _find_edges(self) -> float:
        """Returns the typical gradient of an edge, in grey levels."""
        rate_cells(self.cells, self.patches, self.width, self.floor, self.tuning, self.means)
        self._spread(Patch.POWER, Patch.CLUTTER, _NEARBY)
        self._spread(Patch.MEAN, Patch.MEAN, _AROUND)
        return weigh_edges(self.cells, self.patches, self.spreads, self.width, self.tuning, self.means)

    def _find_thresholds(self, gradient: float, objects: str | None) -> None:
        tuning = self.tuning
        self._spread(Patch.WEIGHT, Patch.WEIGHT_LEVEL, _falling_weights(tuning.reach, self.levels))
        self._spread(Patch.DETAIL, Patch.DETAIL, _AROUND)
        background = cast_votes(self.patches, self.spreads, *self.patch_shape, tuning)
        pool_votes(self.patches, self.spreads, *self.patch_shape, tuning)
        bias = _HINTS[objects] if objects else background * tuning.background_bias + tuning.white_bias
        limit_thresholds(self.cells, self.patches, self.width, self._scene(bias, gradient), tuning)

    def _scene(self, bias: float, gradient: float) -> Scene:
        noise, tuning = self.noise, self.tuning
        noisiness = 0.0 if noise.is_pattern else min(noise.typical / (gradient * tuning.noisy), 1.0)
        smoothing = tuning.smoothing + (1 - tuning.smoothing) * noisiness
        no_specks = self.doubt * _SPECKLESS * remaining_noise(smoothing)
        return Scene(
            bias,
            least_margin=noise.typical * max(tuning.noise_margin, no_specks),
            smoothing=smoothing,
            sharpening=tuning.pattern_sharpening * max(1 - 2 * noisiness, 0.0),
        )

    def _spread(self, first: Patch, last: Patch, weights: np.ndarray) -> None:
        spread(self.patches, self.spreads, int(first), last + 1, *self.patch_shape, weights)

    def render(self, history: np.ndarray | None, hold: Hold | None) -> None:
        grey, workspace = self.piece.plane, self.piece.workspace

        def render_band(band: int, first: int, end: int) -> None:
            scratch = workspace.buffer("auto rows", (SCRATCH_ROWS, padded(grey.shape[1])), np.int16, band)
            render(grey, self.piece.out, first, end, self.cells, scratch, self.piece.flip, history, hold)

        workspace.in_bands(len(grey), render_band)


@lru_cache(maxsize=32)
def _falling_weights(reach: float, levels: int) -> np.ndarray:
    return np.cumprod([1.0] + [reach] * (levels - 1)).astype(np.float32)
