"""A cut that keeps its place between the frame's ground and its strongest pixels."""

from __future__ import annotations

from edgethresh.lazy import np
from edgethresh.methods.histogram.cut import Cut
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.settings.declaring import choice, number

_POWER = 13


class Standout(HistogramMethod):
    name = "standout"
    summary = "A share of the way from the frame's median to its strongest pixels."
    use = "Things of any size that cover under half of the frame. Teaching chooses it most."
    share = number(0.5, "0 cuts at the median, and 1 at the strongest pixels.", 0, 2, slider=(0, 1))
    toward = choice("bright", "Which way the things differ from the ground.", "bright", "dark")
    least_contrast = number(
        8.0,
        "The cut stays this many levels from the median, so a bare frame is all ground.",
        0,
        255,
        slider=(0, 100),
    )

    def cut(self, counts: np.ndarray) -> Cut:
        is_dark = self.toward == "dark"
        median, reach = ground_and_reach(counts[::-1] if is_dark else counts)
        level = median + max(self.share * reach, self.least_contrast)
        return Cut((min(254 - level if is_dark else level, 255.0),))

    def cut_of_one_level(self) -> Cut:
        return Cut((-1.0 if self.toward == "dark" else 255.0,))


def ground_and_reach(counts: np.ndarray) -> tuple[int, float]:
    """The median, and how far above it the strongest pixels lie.

    That is the mean excess, weighted by a high power of itself, so that a small thing can set it.
    """
    cumulative = counts.cumsum(dtype=float)
    median = int(cumulative.searchsorted(cumulative[-1] / 2))
    excess = np.arange(256.0 - median)
    weights = counts[median:] * excess**_POWER
    return median, float((weights * excess).sum() / max(weights.sum(), 1.0))
