"""These global methods optimise a measure of information."""

from __future__ import annotations

from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import np
from edgethresh.methods.histogram.cut import Cut, cut_at
from edgethresh.methods.histogram.method import HistogramMethod


class Kapur(HistogramMethod):
    name = "kapur"
    summary = "The threshold maximises the sum of the classes' entropies."
    use = "Use it for small or textured objects on a plain background."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.entropy.kapur(counts))


class Yen(HistogramMethod):
    name = "yen"
    summary = "The threshold maximises the entropic correlation."
    use = "Use it, like kapur, for sparse spots or defects on a plain background."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.entropy.yen(counts))


class Huang(HistogramMethod):
    name = "huang"
    summary = "The threshold minimises the fuzziness of the classes."
    use = "Use it for soft outlines that should stay with the object."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.entropy.huang(counts))


class Li(HistogramMethod):
    name = "li"
    summary = "The threshold minimises the cross-entropy between the picture and its two class means."
    use = "Use it for objects of varied brightness on a dark background."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(*solvers.iteration.li(counts))
