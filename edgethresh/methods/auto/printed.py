"""`auto` for print: what is much wider than the strokes is taken away, and the rest judged by its edges."""

from typing import NamedTuple

import numpy as np

from edgethresh.kernels.auto.grids import CELL
from edgethresh.kernels.auto.printed.outlines import MOST_WEIGHT, WEIGHT_BITS, true_outlines
from edgethresh.kernels.auto.printed.paper import keep_to_ink
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.methods.auto import edges
from edgethresh.methods.auto.paper import on_even_paper
from edgethresh.methods.job import Job
from edgethresh.methods.sampling import at_share


class PrintTuning(NamedTuple):
    """`python -m benchmarks.fitting printed` fits them. Each replaces its namesake in `Tuning`."""

    least_blur: float = 0.308
    blur_per_noise: float = 0.388
    frame_share: float = 0.349
    nearby_share: float = 0.49
    clutter_share: float = 3.34
    ghosts: float = 8.43
    weak_edge: float = 0.314
    margin: float = 0.439
    slack: float = 0.733
    edge_freedom: float = 0.311
    smoothing: float = 0.231
    toward_own_level: float = 0.489
    toward_wide_mean: float = 0.0757
    toward_mean: float = 0.256
    boldness: float = 0.302
    thinnest: float = 3.21
    full_width: float = 5.38
    """Between strokes of these widths the two above grow from nothing, since blur alone widens thin ones."""
    bend: float = 1.09
    bulge: float = 0.479
    """The weights in `true_outlines`."""


FITTED = PrintTuning()

REPLACED = [name for name in PrintTuning._fields if name in Tuning._fields]
_NO_PATTERNS = {"pattern_sharpening": 0.0, "pattern_toward_mean": 0.0, "pattern_darkening": 0.0}
_PAPER_QUANTILE = 0.6
_INK_NOISES, _INK_LEVELS = 1.6, 5.0


class Printed(edges.Edges):
    blank_is_white = True

    def __init__(self, job: Job, tuning: PrintTuning = FITTED) -> None:
        flat, width = on_even_paper(job)
        grown = min(max(width - tuning.thinnest, 0) / max(tuning.full_width - tuning.thinnest, 1), 1)
        own = {name: getattr(tuning, name) for name in REPLACED} | _NO_PATTERNS
        own |= {"toward_mean": tuning.toward_mean * grown, "boldness": tuning.boldness * grown}
        super().__init__(job, edges.FITTED._replace(**own), flat)
        # The paper is even now, so what lies within the noise of its one grey is no ink.
        paper = at_share(np.sort(self.means), _PAPER_QUANTILE)
        lightest_ink = paper - _INK_NOISES * self.noise.typical - _INK_LEVELS
        bend, bulge = (round(min(each, MOST_WEIGHT) * 2**WEIGHT_BITS) for each in (tuning.bend, tuning.bulge))

        def finish_band(_: int, first: int, end: int) -> bool:
            true_outlines(flat, self.smooth, first * CELL, min(end * CELL, len(flat)), bend, bulge)
            return keep_to_ink(self.cells, self.width, first, end, lightest_ink) <= lightest_ink

        self.is_blank |= not any(job.workspace.in_bands(self.cells.shape[1], finish_band))

    def most_reference(self, black: float, tuning: Tuning) -> float:
        """A page is never taken for a room."""
        return tuning.most_reference

    def decide(self) -> None:
        super().decide()
        if self.job.wants_surface:  # a surface is for the picture as it came
            self.job.out += self.job.plane
            self.job.out -= self.grey
