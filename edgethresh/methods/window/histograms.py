"""These local methods run on a sliding histogram."""

from typing import Any

from edgethresh.kernels import window
from edgethresh.lazy import np
from edgethresh.methods.job import Job
from edgethresh.methods.method import DegradeLevel
from edgethresh.methods.window.method import OFFSET, WindowMethod
from edgethresh.settings.declaring import whole

_COARSE_STEP = 16


class LocalOtsu(WindowMethod):
    name = "local-otsu"
    summary = "The threshold is Otsu's threshold of the window."
    use = "Use it when every window holds both object and background. It is slow unless step is raised."
    step = whole(
        1, "One threshold is computed for each square block of this side, in pixels.", 1, 64, slider=(1, 16)
    )

    def run(self, job: Job) -> None:
        grey, buffer, width = job.plane, job.workspace.buffer, job.plane.shape[1]
        low, high = job.scratch("darkest"), job.scratch("brightest")
        for extremes in (low, high):
            formula = window.extremes.Extreme(brightest=extremes is high)
            window.extremes.over_extremes(grey, extremes, self.window, formula, job.workspace)

        def work(band: int, first: int, end: int) -> None:
            scratch = (
                buffer("column bins", (width, 256), np.uint16, band),
                buffer("window bins", (256,), np.int32, band),
                buffer("thresholds", (width,), np.float32, band),
            )
            window.otsu.threshold_by_otsu(
                grey, low, high, job.out, first, end, self.window // 2, self.step, job.flip, *scratch
            )

        job.workspace.in_bands(len(grey), work)

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        coarse = {"step": max(self.step, _COARSE_STEP)} if level is DegradeLevel.QUICKER else {}
        return super().cheaper(level) | coarse


class LocalMedian(WindowMethod):
    name = "local-median"
    summary = "The threshold is the window's median, minus c."
    use = "Use it in place of mean where glints and specks must not move the threshold."
    stand_in = DegradeLevel.SIMPLER, "mean"
    c = OFFSET

    def run(self, job: Job) -> None:
        grey, buffer, bins = job.plane, job.workspace.buffer, window.median.BINS
        column_type, window_type = (np.uint8, np.int16) if self.window**2 < 2**15 else (np.uint16, np.int32)

        def work(band: int, first: int, end: int) -> None:
            scratch = (
                buffer("column bins", (bins + 1, grey.shape[1], bins), column_type, band),
                buffer("window bins", (bins, bins), window_type, band),
                buffer("thresholds", (grey.shape[1],), np.float32, band),
            )
            window.median.threshold_medians(
                grey, job.out, first, end, self.window // 2, self.c, job.flip, *scratch
            )

        job.workspace.in_bands(len(grey), work)
