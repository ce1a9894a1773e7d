"""`auto` for print removes what is much wider than the strokes, and judges the rest by its edges."""

from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.grids import CELL
from edgethresh.kernels.auto.printed.outlines import MAX_WEIGHT, WEIGHT_BITS, refine_outlines
from edgethresh.kernels.auto.printed.paper import cap_thresholds
from edgethresh.kernels.auto.tuning import EdgeTuning
from edgethresh.methods.auto import edges
from edgethresh.methods.auto.paper import flatten_page
from edgethresh.methods.job import Job
from edgethresh.methods.sampling import at_share


class PrintTuning(NamedTuple):
    """Holds the fitted constants of `auto` for print. `python -m benchmarks.fitting printed` fits them."""

    weight_saturation: float = 0.2
    weak_edge: float = 0.33
    margin: float = 0.6
    stroke_widening: float = 0.36
    """These replace their namesakes in `EdgeTuning`."""

    thin_stroke: float = 2.8
    wide_stroke: float = 4.5
    """`stroke_widening` and `toward_mean` are multiplied by ramp(the strokes' width, thin_stroke,
    wide_stroke), in pixels, because blur alone widens a thin stroke enough."""

    near_weight: float = 1.2
    far_weight: float = 0.28
    """These are the weights of the two terms in `refine_outlines`."""


FITTED = PrintTuning()

REPLACED = [name for name in PrintTuning._fields if name in EdgeTuning._fields]
_PAPER_QUANTILE = 0.6
"""This quantile of the cells' means is the grey of the flattened paper."""
_INK_PER_NOISE, _INK_LEVELS = 1.6, 5.0
"""Ink is darker than the paper by at least this many deviations of the noise, plus these grey levels."""


class Printed(edges.Edges):
    """Computes one threshold for each cell of the flattened page."""

    blank_is_white = True

    def __init__(self, job: Job, tuning: PrintTuning = FITTED) -> None:
        flat, width = flatten_page(job)
        wideness = min(
            max(width - tuning.thin_stroke, 0) / max(tuning.wide_stroke - tuning.thin_stroke, 1), 1
        )
        changes = {name: getattr(tuning, name) for name in REPLACED} | {
            "sharpening": 0.0,
            "toward_mean": edges.FITTED.toward_mean * wideness,
            "stroke_widening": tuning.stroke_widening * wideness,
        }
        super().__init__(job, edges.FITTED._replace(**changes), flat)
        paper = at_share(np.sort(self.means), _PAPER_QUANTILE)
        lightest_ink = paper - _INK_PER_NOISE * self.noise.typical - _INK_LEVELS
        weights = [
            round(min(each, MAX_WEIGHT) * 2**WEIGHT_BITS) for each in (tuning.near_weight, tuning.far_weight)
        ]

        def finish_band(_: int, first: int, end: int) -> bool:
            """Returns whether these rows of cells hold any ink."""
            refine_outlines(flat, self.smooth, first * CELL, min(end * CELL, len(flat)), *weights)
            return cap_thresholds(self.cells, self.width, first, end, lightest_ink) <= lightest_ink

        self.is_blank |= not any(job.workspace.in_bands(self.cells.shape[1], finish_band))

    def max_reference(self, offset: float, tuning: EdgeTuning) -> float:
        """Returns the limit for an even background, which a flattened page always has."""
        return tuning.max_reference

    def decide(self) -> None:
        super().decide()
        if self.job.wants_surface:  # The surface is to be compared with the picture before flattening.
            self.job.out += self.job.plane
            self.job.out -= self.grey
