"""These global methods treat the grey levels as clusters."""

from __future__ import annotations

from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import np
from edgethresh.methods.histogram.cut import Cut, cut_at, strictly_rising
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.settings.declaring import choice, number, switch, whole

CLASSES = whole(2, "The grey levels are split into this many classes.", 2, 16)

_GHT_PAGE_PIXELS = 2.0**21
"""The pages that GHT's defaults were tuned on have about this many pixels."""


class Iterative(HistogramMethod):
    name, aliases = "iterative", ("midpoint",)
    summary = "The threshold is moved to midway between the two class means until it settles."
    use = "Use it when the histogram has two clear peaks. It lands close to otsu."
    tolerance = number(
        0.0,
        "The iteration stops once the threshold moves by this many grey levels or fewer.",
        0,
        255,
        slider=(0, 5),
    )

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(*solvers.iteration.midpoint(counts, self.tolerance))


class Otsu(HistogramMethod):
    name = "otsu"
    summary = "The threshold maximises the variance between the classes."
    use = "Use it in even light, for objects that fill a fair share of the frame."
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
    summary = "The threshold is Otsu's, with medians in place of means."
    use = "Use it for skewed classes, or where glints and dead pixels would pull a mean."
    variant = choice(
        "yang",
        "yang maximises the spread between the class medians, and xue minimises the spread around them.",
        "yang",
        "xue",
    )

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.ranks.median_otsu(counts, self.variant == "xue"))


class Triclass(HistogramMethod):
    name = "triclass"
    summary = "Otsu's method is repeated on the levels between the two class means."
    use = "Use it for faint objects and fine structure that otsu loses."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(*solvers.iteration.triclass(counts))


class MinError(HistogramMethod):
    name = "min-error"
    summary = "The threshold splits the histogram so that two Gaussians fit it best."
    use = "Use it for classes of very different size or spread."
    variant = choice(
        "exhaustive",
        "exhaustive tries every threshold, and iterative refines one that starts at the mean.",
        "exhaustive",
        "iterative",
    )

    def cut(self, counts: np.ndarray) -> Cut | None:
        if self.variant == "iterative":
            return cut_at(*solvers.mixtures.min_error_iterative(counts))
        return cut_at(solvers.mixtures.min_error_exhaustive(counts))


class Ght(HistogramMethod):
    name = "ght"
    summary = "The threshold is that of min-error, with priors on the classes' spread and size."
    use = "Use it for evenly lit scans of documents, on which its defaults were tuned."
    nu = number(
        2.0**29.5,
        "The prior on the classes' spread, tau, weighs as much as this many pixels.",
        0,
        1e100,
        slider=(0, 2**32),
    )
    tau = number(
        2.0**3.125,
        "A class is expected to have this standard deviation, in grey levels.",
        0,
        1e6,
        slider=(0, 64),
    )
    kappa = number(
        2.0**22.25,
        "The prior on the classes' size, omega, weighs as much as this many pixels.",
        0,
        1e100,
        slider=(0, 2**24),
    )
    omega = number(2.0**-3.25, "This share of the pixels is expected to be dark.", 0, 1)
    rescale = switch("Count every picture as 2 megapixels, so that its size does not matter.")

    def cut(self, counts: np.ndarray) -> Cut | None:
        pixels = _GHT_PAGE_PIXELS if self.rescale else 0.0
        return cut_at(solvers.mixtures.ght(counts, self.nu, self.tau, self.kappa, self.omega, pixels))
