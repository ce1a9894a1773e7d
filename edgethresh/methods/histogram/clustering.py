"""Global methods that treat the grey levels as clusters."""

from __future__ import annotations

from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import np
from edgethresh.methods.histogram.cut import Cut, cut_at, strictly_rising
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.settings.declaring import choice, number, switch, whole

CLASSES = whole(2, "Number of classes.", 2, 16)

_GHT_PAGE_PIXELS = 2.0**21
"""About the size of the pages that GHT's defaults were tuned on."""


class Iterative(HistogramMethod):
    name, aliases = "iterative", ("midpoint",)
    summary = "Midway between the two class means, repeated until it settles."
    use = "Two clear peaks. It lands close to otsu."
    tolerance = number(0.0, "Stop at a step this small.", 0, 255, slider=(0, 5))

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(*solvers.iteration.midpoint(counts, self.tolerance))


class Otsu(HistogramMethod):
    name = "otsu"
    summary = "The cut with the largest between-class variance."
    use = "Even light, and objects that fill a fair share of the frame."
    classes = CLASSES

    @property
    def is_plain_otsu(self) -> bool:
        return self.classes == 2

    def cut(self, counts: np.ndarray) -> Cut:
        thresholds = np.empty(self.classes - 1)
        found = thresholds[: solvers.multilevel.multi_otsu(counts, thresholds)].tolist()
        # Spare classes stay empty in the middle, so the darkest level is still black and the brightest white.
        spare = [found[len(found) // 2]] * (self.classes - 1 - len(found))
        return Cut(strictly_rising(found + spare))


class MedianOtsu(HistogramMethod):
    name = "median-otsu"
    summary = "Otsu with medians in place of means."
    use = "Skewed classes, or glints and dead pixels that pull a mean."
    variant = choice("yang", "Spread between the medians (yang) or around them (xue).", "yang", "xue")

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.ranks.median_otsu(counts, self.variant == "xue"))


class Triclass(HistogramMethod):
    name = "triclass"
    summary = "Otsu, repeated on the levels between the two class means."
    use = "Weak objects and fine structure that otsu loses."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(*solvers.iteration.triclass(counts))


class MinError(HistogramMethod):
    name = "min-error"
    summary = "The cut that best fits two Gaussians."
    use = "Classes of very different size or spread."
    variant = choice("exhaustive", "Try every cut, or iterate from the mean.", "exhaustive", "iterative")

    def cut(self, counts: np.ndarray) -> Cut | None:
        if self.variant == "iterative":
            return cut_at(*solvers.mixtures.min_error_iterative(counts))
        return cut_at(solvers.mixtures.min_error_exhaustive(counts))


class Ght(HistogramMethod):
    name = "ght"
    summary = "Minimum error with priors on the classes' spread and size."
    use = "Evenly lit scans of documents, for which its defaults were tuned."
    nu = number(2.0**29.5, "Weight of tau, in pixels.", 0, 1e100, slider=(0, 2**32))
    tau = number(2.0**3.125, "Expected deviation within a class.", 0, 1e6, slider=(0, 64))
    kappa = number(2.0**22.25, "Weight of omega, in pixels.", 0, 1e100, slider=(0, 2**24))
    omega = number(2.0**-3.25, "Expected dark share.", 0, 1)
    rescale = switch("Count every picture as 2 megapixels, so that its size does not matter.")

    def cut(self, counts: np.ndarray) -> Cut | None:
        pixels = _GHT_PAGE_PIXELS if self.rescale else 0.0
        return cut_at(solvers.mixtures.ght(counts, self.nu, self.tau, self.kappa, self.omega, pixels))
