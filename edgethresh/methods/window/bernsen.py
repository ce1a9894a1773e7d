"""Bernsen's method."""

import math

from edgethresh.kernels import window
from edgethresh.methods.job import Job
from edgethresh.methods.window.method import WindowMethod
from edgethresh.settings.declaring import number


class Bernsen(WindowMethod):
    name = "bernsen"
    summary = "Midway between the window's extremes."
    use = "Sharp, clean patterns, such as barcodes and markers."
    contrast = number(15.0, "A window with a smaller range is all one class.", 0, 255)

    def run(self, job: Job) -> None:
        formula = window.extremes.Bernsen(math.ceil(self.contrast), job.flip)
        window.extremes.over_extremes(job.plane, job.out, self.window, formula, job.workspace)
