"""Global methods that measure information."""

import numpy as np

from edgethresh.kernels.histogram.solvers import entropy, iteration
from edgethresh.methods.cut import Cut, cut_at


def kapur(counts: np.ndarray) -> Cut | None:
    return cut_at(entropy.kapur(counts))


def yen(counts: np.ndarray) -> Cut | None:
    return cut_at(entropy.yen(counts))


def huang(counts: np.ndarray) -> Cut | None:
    return cut_at(entropy.huang(counts))


def li(counts: np.ndarray) -> Cut | None:
    return cut_at(*iteration.li(counts))
