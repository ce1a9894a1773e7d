"""Global methods that read the shape of the histogram: its peaks, its shares and its moments."""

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
    summary = "Between the foot of the ink's peak, A, and the foot of the paper's, C."
    use = "Handwriting, where the ink has a peak of its own."
    z = number(0.5, "0 cuts at C and keeps faint strokes; 1 cuts at A.", 0, 1)

    def cut(self, counts: np.ndarray) -> Cut | None:
        a, c = solvers.qir.undecided_range(counts, int(solvers.otsu.otsu_statistics(counts)[0]))
        threshold = c - self.z * (c - a)
        dark, bright = counts[: int(threshold) + 1], counts[int(threshold) + 1 :]
        return Cut((threshold,), details={"a": a, "c": c}) if dark.any() and bright.any() else None


class Quantile(HistogramMethod):
    name = "quantile"
    summary = "The level at or below which a given share of the pixels lies."
    use = "The objects' share of the frame is known."
    q = number(0.5, "Dark share, for two classes. More classes get equal shares.", 0, 1)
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
    summary = "The lowest point between two peaks, smoothed until only two are left."
    use = "Two clear peaks of very different size."

    def cut(self, counts: np.ndarray) -> Cut | None:
        lowest, _, passes = solvers.peaks.two_modes(counts)
        return cut_at(lowest, passes)


class Intermodes(HistogramMethod):
    name = "intermodes"
    summary = "Midway between two peaks, smoothed until only two are left."
    use = "Two clear peaks with a long, flat valley."

    def cut(self, counts: np.ndarray) -> Cut | None:
        _, midway, passes = solvers.peaks.two_modes(counts)
        return cut_at(midway, passes)


class Tsai(HistogramMethod):
    name = "tsai"
    summary = "The cut that preserves the first three moments."
    use = "Textures and pictures with no clear valley."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.ranks.tsai(counts))


class Triangle(HistogramMethod):
    name = "triangle"
    summary = "The level furthest below the line from the peak to the end of its longer tail."
    use = "One large background peak, and faint or few objects."

    def cut(self, counts: np.ndarray) -> Cut | None:
        return cut_at(solvers.peaks.triangle(counts))
