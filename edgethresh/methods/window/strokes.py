"""The document methods that trust only the pixels of high contrast, which lie on the strokes' edges."""

from __future__ import annotations

from dataclasses import replace

from edgethresh import kernels
from edgethresh.kernels import histogram, masks, window
from edgethresh.lazy import np
from edgethresh.methods.method import DegradeLevel
from edgethresh.methods.window.method import WindowMethod
from edgethresh.methods.window.summing import integral, integrals, way_for
from edgethresh.methods.window.sums import Sauvola
from edgethresh.settings.declaring import whole
from edgethresh.workpiece import Workpiece


class ISauvola(Sauvola):
    name = "isauvola"
    summary = "Sauvola, keeping only the ink that touches a high-contrast pixel."
    use = "Stained pages, and ink that shows through."
    stand_in = DegradeLevel.SIMPLER, Sauvola.name

    def run(self, piece: Workpiece) -> None:
        if piece.out.dtype == np.uint8:
            contrast, level = _contrast(piece)
            super().run(piece)
            masks.components.erase_components(piece.out, piece.flip, 1, piece.workspace, contrast, level)
            return
        mask = piece.scratch("stroke mask")
        self.run(replace(piece, out=mask, flip=0))
        super().run(piece)
        np.copyto(piece.out, -1, where=(mask > 0) & (piece.plane <= piece.out))


class Su(WindowMethod):
    name = "su"
    summary = "The mean plus half the deviation of the window's high-contrast pixels."
    use = "Thin handwriting on degraded paper."
    stand_in = ISauvola.stand_in
    min_edges = whole(
        None,
        "High-contrast pixels that a window needs to hold ink. Default: the window's side.",
        1,
        1023 * 1023,
        slider=(1, 200),
    )

    def run(self, piece: Workpiece) -> None:
        side, planes = self.window, (piece.plane, piece.scratch("stroke edges"), piece.scratch("edge greys"))
        kernels.pointwise.keep_above(*_contrast(piece), *planes)
        formula, way = window.formulas.Su(self.min_edges or side), way_for(side, 0.5)

        def work(band: int, first: int, end: int) -> None:
            scratch = (*integrals(piece, side, band, way), integral(piece, "edge counts", side, band))
            window.sums.threshold_by_edges(
                *planes, piece.out, first, end, side // 2, formula, piece.flip, way, *scratch
            )

        piece.workspace.in_bands(len(piece.plane), work)


def _contrast(piece: Workpiece) -> tuple[np.ndarray, int]:
    """Each pixel's 3x3 contrast, and the level above which it counts as high."""
    contrast = piece.scratch("contrast")
    window.extremes.over_extremes(piece.plane, contrast, 3, window.extremes.Contrast(255.0), piece.workspace)
    otsu = histogram.solvers.otsu.survey(histogram.counting.count_levels(contrast, piece.workspace))[0]
    # Where the contrast is the same everywhere, all of it is high unless there is none.
    return contrast, max(int(otsu), 0)
