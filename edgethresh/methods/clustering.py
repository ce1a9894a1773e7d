"""Global methods that treat the grey levels as clusters."""

import numpy as np

from edgethresh.kernels.solvers import iteration
from edgethresh.kernels.solvers.multilevel import multi_otsu
from edgethresh.kernels.solvers.otsu import survey
from edgethresh.methods.cut import Cut, cut_at, strictly_rising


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
