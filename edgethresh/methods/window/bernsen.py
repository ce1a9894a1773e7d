"""Bernsen's method thresholds at the midrange of each window."""

import math

from edgethresh.kernels import window
from edgethresh.methods.job import Job
from edgethresh.methods.window.method import WindowMethod
from edgethresh.settings.declaring import number


class Bernsen(WindowMethod):
    name = "bernsen"
    summary = "The threshold lies midway between the window's darkest and brightest pixel."
    use = "Use it for sharp, clean patterns, such as barcodes and markers."
    contrast = number(
        15.0, "A window that spans fewer grey levels than this is taken as all black or all white.", 0, 255
    )

    def run(self, job: Job) -> None:
        formula = window.extremes.Bernsen(math.ceil(self.contrast), job.flip)
        window.extremes.over_extremes(job.plane, job.out, self.window, formula, job.workspace)
