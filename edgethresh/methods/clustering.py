"""Global methods that treat the grey levels as clusters."""

import numpy as np

from edgethresh.kernels.histogram.solvers import iteration, joint, mixtures, ranks
from edgethresh.kernels.histogram.solvers.multilevel import multi_otsu
from edgethresh.kernels.histogram.solvers.otsu import survey
from edgethresh.methods.cut import Cut, cut_at, strictly_rising

_GHT_PAGE_PIXELS = 2.0**21
"""About the size of the pages that GHT's defaults were tuned on."""


def otsu(counts: np.ndarray, classes: int) -> Cut | None:
    if classes == 2:
        return cut_at(survey(counts)[0])
    thresholds = np.empty(classes - 1)
    found = thresholds[: multi_otsu(counts, thresholds)].tolist()
    # Spare classes stay empty in the middle, so the darkest level is still black and the brightest white.
    spare = [found[len(found) // 2]] * (classes - 1 - len(found))
    return Cut(strictly_rising(found + spare))


def iterative(counts: np.ndarray, tolerance: float) -> Cut | None:
    return cut_at(*iteration.midpoint(counts, tolerance))


def triclass(counts: np.ndarray) -> Cut | None:
    return cut_at(*iteration.triclass(counts))


def median_otsu(counts: np.ndarray, variant: str) -> Cut | None:
    return cut_at(ranks.median_otsu(counts, variant == "xue"))


def otsu_2d(counts: np.ndarray) -> Cut | None:
    if counts.ndim == 1:  # on the diagonal the criterion is Otsu's own
        s = t = survey(counts)[0]
    else:
        s, t = joint.otsu_2d(counts)
    return Cut((t,), details={"s": s}) if t >= 0 else None


def min_error(counts: np.ndarray, variant: str) -> Cut | None:
    if variant == "iterative":
        return cut_at(*mixtures.min_error_iterative(counts))
    return cut_at(mixtures.min_error_exhaustive(counts))


def ght(counts: np.ndarray, nu: float, tau: float, kappa: float, omega: float, rescale: bool) -> Cut | None:
    return cut_at(mixtures.ght(counts, nu, tau, kappa, omega, _GHT_PAGE_PIXELS if rescale else 0.0))
