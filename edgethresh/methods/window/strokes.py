"""These document methods rely on the high-contrast pixels, which lie on the edges of strokes."""

from __future__ import annotations

from dataclasses import replace

from edgethresh import kernels
from edgethresh.kernels import histogram, masks, window
from edgethresh.lazy import np
from edgethresh.methods.job import Job
from edgethresh.methods.method import DegradeLevel
from edgethresh.methods.window.method import WindowMethod
from edgethresh.methods.window.summing import integral, integrals, spread_strategy_for
from edgethresh.methods.window.sums import Sauvola
from edgethresh.settings.declaring import whole


class ISauvola(Sauvola):
    name = "isauvola"
    summary = "It applies sauvola, then keeps only the black regions that hold a high-contrast pixel."
    use = "Use it for stained pages, and for ink that shows through from the back."
    stand_in = DegradeLevel.SIMPLER, Sauvola.name

    def run(self, job: Job) -> None:
        if not job.wants_surface:
            contrast, level = _contrast(job)
            super().run(job)
            masks.components.erase_components(job.out, job.flip, 1, job.workspace, contrast, level)
            return
        mask = job.scratch("stroke mask")
        self.run(replace(job, out=mask, flip=0))
        super().run(job)
        np.copyto(job.out, -1, where=(mask > 0) & (job.plane <= job.out))


class Su(WindowMethod):
    name = "su"
    summary = "The threshold is the mean plus half the deviation of the window's high-contrast pixels."
    use = "Use it for thin handwriting on degraded paper."
    stand_in = ISauvola.stand_in
    min_edges = whole(
        None,
        "A window needs this many high-contrast pixels to hold ink. The default is the window's side.",
        1,
        1023 * 1023,
        slider=(1, 200),
    )

    def run(self, job: Job) -> None:
        side, planes = self.window, (job.plane, job.scratch("stroke edges"), job.scratch("edge greys"))
        kernels.pointwise.keep_above(*_contrast(job), *planes)
        formula, strategy = window.formulas.Su(self.min_edges or side), spread_strategy_for(side, 0.5)

        def work(band: int, first: int, end: int) -> None:
            scratch = (*integrals(job, side, band, strategy), integral(job, "edge counts", side, band))
            window.sums.threshold_by_edges(
                *planes, job.out, first, end, side // 2, formula, job.flip, strategy, *scratch
            )

        job.workspace.in_bands(len(job.plane), work)


def _contrast(job: Job) -> tuple[np.ndarray, int]:
    """Returns each pixel's 3x3 contrast, and the level above which it counts as high."""
    contrast = job.scratch("contrast")
    window.extremes.over_extremes(job.plane, contrast, 3, window.extremes.Contrast(255.0), job.workspace)
    otsu = histogram.solvers.otsu.otsu_statistics(histogram.counting.count_levels(contrast, job.workspace))[0]
    # Where the contrast is the same everywhere, all of it is high unless there is none.
    return contrast, max(int(otsu), 0)
