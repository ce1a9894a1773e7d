"""Global methods that measure information."""

from __future__ import annotations

from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import np
from edgethresh.methods.histogram.cut import Cut, cut_at
from edgethresh.methods.histogram.method import HistogramMethod


class Kapur(HistogramMethod):
    name = "kapur"
    summary = "The cut with the largest sum of class entropies."
    use = "Small or textured objects on a plain ground."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.entropy.kapur(counts))


class Yen(HistogramMethod):
    name = "yen"
    summary = "The cut with the largest entropic correlation."
    use = "Like kapur: sparse spots or defects on a plain ground."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.entropy.yen(counts))


class Huang(HistogramMethod):
    name = "huang"
    summary = "The cut that leaves the least fuzziness."
    use = "Soft outlines that should stay with the object."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.entropy.huang(counts))


class Li(HistogramMethod):
    name = "li"
    summary = "The cut with the least cross-entropy."
    use = "Bright objects of varied brightness on a dark ground."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(*solvers.iteration.li(counts))
