"""These global methods read the shape of the histogram: its peaks, its quantiles and its moments."""

from __future__ import annotations

from edgethresh.errors import SettingError
from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import np
from edgethresh.methods.histogram.clustering import CLASSES
from edgethresh.methods.histogram.cut import Cut, cut_at, strictly_rising
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.settings.declaring import number


class Qir(HistogramMethod):
    name = "qir"
    summary = "The threshold lies between the foot of the ink's peak and the foot of the paper's."
    use = "Use it for handwriting, where the ink has a histogram peak of its own."
    z = number(
        0.5, "0 puts the threshold by the paper's peak, which keeps faint strokes, and 1 by the ink's.", 0, 1
    )

    def cut(self, counts: np.ndarray) -> Cut | None:
        a, c = solvers.qir.undecided_range(counts, int(solvers.otsu.otsu_statistics(counts)[0]))
        threshold = c - self.z * (c - a)
        dark, bright = counts[: int(threshold) + 1], counts[int(threshold) + 1 :]
        return Cut((threshold,), details={"a": a, "c": c}) if dark.any() and bright.any() else None


class Quantile(HistogramMethod):
    name = "quantile"
    summary = "The threshold makes a given share of the pixels black."
    use = "Use it when you know what share of the frame the objects cover."
    q = number(0.5, "This share of the pixels turns black. More than two classes get equal shares.", 0, 1)
    classes = CLASSES

    def check(self) -> None:
        super().check()
        if self.classes > 2 and self.q != Quantile.q:
            raise SettingError("q needs two classes. Drop either q or classes.", "q")

    def cut(self, counts: np.ndarray) -> Cut:
        shares = np.array([self.q]) if self.classes == 2 else np.arange(1, self.classes) / self.classes
        solvers.ranks.quantiles(counts, shares)
        return Cut(strictly_rising(shares.tolist()))


class Valley(HistogramMethod):
    name = "valley"
    summary = "The histogram is smoothed to two peaks, and the threshold is the valley between them."
    use = "Use it when the histogram has two clear peaks of very different size."

    def cut(self, counts: np.ndarray) -> Cut | None:
        lowest, _, passes = solvers.peaks.two_modes(counts)
        return cut_at(lowest, passes)


class Intermodes(HistogramMethod):
    name = "intermodes"
    summary = "The histogram is smoothed to two peaks, and the threshold lies midway between them."
    use = "Use it when the histogram has two clear peaks with a long, flat valley."

    def cut(self, counts: np.ndarray) -> Cut | None:
        _, midway, passes = solvers.peaks.two_modes(counts)
        return cut_at(midway, passes)


class Tsai(HistogramMethod):
    name = "tsai"
    summary = "The threshold preserves the first three moments of the histogram."
    use = "Use it for textures, and for histograms with no clear valley."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.ranks.tsai(counts))


class Triangle(HistogramMethod):
    name = "triangle"
    summary = "The threshold is where the histogram sags furthest below a line from its peak to its tail."
    use = "Use it for faint or few objects, when the background makes one large peak."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.peaks.triangle(counts))
