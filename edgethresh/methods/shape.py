"""Global methods that read the shape of the histogram: its peaks, its shares and its moments."""

import numpy as np

from edgethresh.kernels.histogram.solvers import peaks, ranks
from edgethresh.kernels.histogram.solvers.otsu import survey
from edgethresh.kernels.histogram.solvers.qir import undecided_range
from edgethresh.methods.cut import Cut, cut_at, strictly_rising


def quantile(counts: np.ndarray, q: float, classes: int) -> Cut:
    shares = np.array([q]) if classes == 2 else np.arange(1, classes) / classes
    ranks.quantiles(counts, shares)
    return Cut(strictly_rising(shares.tolist()))


def tsai(counts: np.ndarray) -> Cut | None:
    return cut_at(ranks.tsai(counts))


def triangle(counts: np.ndarray) -> Cut | None:
    return cut_at(peaks.triangle(counts))


def valley(counts: np.ndarray) -> Cut | None:
    lowest, _, passes = peaks.two_modes(counts)
    return cut_at(lowest, passes)


def intermodes(counts: np.ndarray) -> Cut | None:
    _, midway, passes = peaks.two_modes(counts)
    return cut_at(midway, passes)


def qir(counts: np.ndarray, z: float) -> Cut | None:
    a, c = undecided_range(counts, int(survey(counts)[0]))
    threshold = c - z * (c - a)
    dark, bright = counts[: int(threshold) + 1], counts[int(threshold) + 1 :]
    return Cut((threshold,), details={"a": a, "c": c}) if dark.any() and bright.any() else None
