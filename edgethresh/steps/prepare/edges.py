"""Chooses the pixels on strong edges, whose histogram is balanced however small the object is."""

from __future__ import annotations

import math
from typing import Any

from edgethresh.kernels import histogram
from edgethresh.lazy import np
from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import choice, number
from edgethresh.steps.step import Preparation
from edgethresh.steps.values import Plane

_SAMPLE_STEP = 61


class StrongEdges(Preparation):
    """Leaves the pixels as they are, and narrows the ones that are counted."""

    group = "histogram"
    edges = choice(None, "Count only the pixels on strong edges.", "gradient", "laplacian")
    percentile = number(
        99.7, "Edges are strong above this percentile.", 0, 100, slider=(80, 100), needs="edges"
    )
    edge_limit = number(
        None, "Edges are strong above this strength, in place of a percentile.", 0, 2040, needs="edges"
    )

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        return method.family == "global"

    def is_on(self) -> bool:
        return self.edges is not None

    def apply(self, plane: Plane, view: View) -> None:
        squared, chosen = self._measure(plane.pixels, view), view.scratch("strong edges")
        candidates = squared.size
        if plane.counted is not None:
            np.copyto(squared, -1, where=plane.counted == 0)
            candidates = int(np.count_nonzero(plane.counted))
        if self._choose(squared, candidates, chosen):
            plane.counted = chosen
        else:
            plane.found_no_strong_edges = True

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return self.dropped() if level is DegradeLevel.SIMPLER else {}

    def _measure(self, grey: np.ndarray, view: View) -> np.ndarray:
        """Returns the square of each pixel's edge strength."""
        squared = view.scratch("edge strength", np.int32)
        operator = histogram.edges.Gradient() if self.edges == "gradient" else histogram.edges.Laplacian()

        def measure(band: int, first: int, end: int) -> None:
            shape = histogram.edges.lines_shape(grey.shape[1])
            lines = view.workspace.buffer("edge lines", shape, np.uint8, band)
            histogram.edges.measure_edges(grey, squared, first, end, operator, lines)

        view.workspace.in_bands(len(grey), measure)
        return squared

    def _choose(self, squared: np.ndarray, candidates: int, chosen: np.ndarray) -> bool:
        """Marks the strong edges in `chosen`, and returns whether there are any."""
        choose_above = histogram.edges.choose_above
        if self.edge_limit is not None:
            return choose_above(squared, math.floor(self.edge_limit**2), chosen) > 0
        limit = _nth_strongest(squared, candidates - int((candidates - 1) * self.percentile / 100), chosen)
        if choose_above(squared, limit, chosen):
            return True
        # In a drawing the edges are all equally strong, so that none is above the percentile.
        return limit > 0 and choose_above(squared, limit - 1, chosen) > 0


def _nth_strongest(squared: np.ndarray, rank: int, scratch: np.ndarray) -> int:
    """Returns the exact strength at that rank. A sample gives a bound, so that few pixels are sorted."""
    sample = np.sort(squared.reshape(-1)[::_SAMPLE_STEP])
    bound = int(sample[max(len(sample) - 2 * rank // _SAMPLE_STEP - 16, 0)])
    stronger = histogram.edges.choose_above(squared, bound, scratch)
    if stronger < rank:
        if histogram.edges.choose_above(squared, bound - 1, scratch) >= rank:
            return bound
        scratch[:] = 255
    contenders = squared[scratch > 0]
    return int(np.partition(contenders, -rank)[-rank])
