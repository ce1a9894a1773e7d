"""The `standout` method keeps its threshold between the background and the pixels that stand out most."""

from __future__ import annotations

from edgethresh.lazy import np
from edgethresh.methods.histogram.cut import Cut
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.settings.declaring import choice, number

_POWER = 13
"""Each pixel is weighted by its excess over the median, raised to this power."""


class Standout(HistogramMethod):
    name = "standout"
    summary = "The threshold lies a share of the way from the median to the pixels that stand out most."
    use = "Use it for objects that cover under half of the frame. Teaching chooses it most often."
    share = number(
        0.5,
        "0 puts the threshold at the median, and 1 at the pixels that stand out most.",
        0,
        2,
        slider=(0, 1),
    )
    toward = choice(
        "bright",
        "This says whether the objects are brighter or darker than the background.",
        "bright",
        "dark",
    )
    least_contrast = number(
        8.0,
        "The threshold stays at least this many levels from the median, so an empty frame is all background.",
        0,
        255,
        slider=(0, 100),
    )

    def cut(self, counts: np.ndarray) -> Cut:
        is_dark = self.toward == "dark"
        median, contrast = median_and_contrast(counts[::-1] if is_dark else counts)
        level = median + max(self.share * contrast, self.least_contrast)
        return Cut((min(254 - level if is_dark else level, 255.0),))

    def cut_of_one_level(self) -> Cut:
        return Cut((-1.0 if self.toward == "dark" else 255.0,))


def median_and_contrast(counts: np.ndarray) -> tuple[int, float]:
    """Returns the median, and how far above it the brightest pixels lie.

    That distance is the mean excess, weighted by a high power of itself, so that even a small object sets it.
    """
    cumulative = counts.cumsum(dtype=float)
    median = int(cumulative.searchsorted(cumulative[-1] / 2))
    excess = np.arange(256.0 - median)
    weights = counts[median:] * excess**_POWER
    return median, float((weights * excess).sum() / max(weights.sum(), 1.0))
