"""Bernsen's method."""

import math

from edgethresh.kernels import window
from edgethresh.methods.window.method import WindowMethod
from edgethresh.settings.declaring import number
from edgethresh.workpiece import Workpiece


class Bernsen(WindowMethod):
    name = "bernsen"
    summary = "Midway between the window's extremes."
    use = "Sharp, clean patterns, such as barcodes and markers."
    contrast = number(15.0, "A window with a smaller range is all one class.", 0, 255)

    def run(self, piece: Workpiece) -> None:
        formula = window.extremes.Bernsen(math.ceil(self.contrast), piece.flip)
        window.extremes.over_extremes(piece.plane, piece.out, self.window, formula, piece.workspace)
