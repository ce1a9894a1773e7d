"""`auto` for print: what is much wider than the strokes is taken away, and the rest judged by its edges."""

from typing import NamedTuple

import cv2
import numpy as np

from edgethresh.kernels.auto.grids import CELL, Cell, padded
from edgethresh.kernels.auto.printed.outlines import MOST_WEIGHT, WEIGHT_BITS, true_outlines
from edgethresh.kernels.auto.printed.paper import find_brightest, flatten
from edgethresh.kernels.auto.printed.strokes import WIDEST, measure_strokes
from edgethresh.kernels.steady import Hold
from edgethresh.methods.auto import edges
from edgethresh.methods.sampling import at_share
from edgethresh.workpiece import Workpiece


class PrintTuning(NamedTuple):
    """`python -m benchmarks.fitting printed` fits them. All but the last four replace those of `Tuning`."""

    least_blur: float = 0.308
    blur_per_noise: float = 0.388
    frame_share: float = 0.349
    nearby_share: float = 0.49
    clutter_share: float = 3.34
    ghosts: float = 8.43
    weak_edge: float = 0.314
    margin: float = 0.439
    slack: float = 0.733
    edge_freedom: float = 0.311
    smoothing: float = 0.231
    toward_own_level: float = 0.489
    toward_wide_mean: float = 0.0757
    toward_mean: float = 0.256
    boldness: float = 0.302
    thinnest: float = 3.21
    full_width: float = 5.38
    """Between strokes of these widths the two above grow from nothing, since blur alone widens thin ones."""
    bend: float = 1.09
    bulge: float = 0.479
    """The weights in `true_outlines`."""


FITTED = PrintTuning()

_REPLACED = PrintTuning._fields[:-4]
_NO_PATTERNS = {"pattern_sharpening": 0.0, "pattern_toward_mean": 0.0, "pattern_darkening": 0.0}
_USUAL_WIDTH = 6.0
_WINDOW_PER_WIDTH, _LEAST_WINDOW = 4, 12
_LEAST_PAPER, _PAPER_QUANTILE = 16.0, 0.6
_INK_NOISES, _INK_LEVELS = 1.6, 5.0


class Printed(edges.Edges):
    blank_is_white = True

    def __init__(self, piece: Workpiece, tuning: PrintTuning = FITTED) -> None:
        workspace = piece.workspace
        line = workspace.buffer("print line", (max(piece.plane.shape),), np.int32)
        width, paper = measure_strokes(
            piece.plane, line, workspace.buffer("print widths", (WIDEST + 1,), np.int64)
        )
        width = width or _USUAL_WIDTH
        ground = _ground_of(piece, round((width * _WINDOW_PER_WIDTH + _LEAST_WINDOW) / (2 * CELL)))
        flat = _flattened(piece, ground, max(paper or float(ground.max()), _LEAST_PAPER))

        grown = min(max(width - tuning.thinnest, 0) / max(tuning.full_width - tuning.thinnest, 1), 1)
        own = dict(
            zip(_REPLACED, tuning, strict=False), **_NO_PATTERNS, most_in_a_scene=edges.FITTED.most_reference
        )
        own |= {"toward_mean": tuning.toward_mean * grown, "boldness": tuning.boldness * grown}
        super().__init__(piece, edges.FITTED._replace(**own), flat)
        self._keep_clear_of_paper()
        bend, bulge = (round(min(each, MOST_WEIGHT) * 2**WEIGHT_BITS) for each in (tuning.bend, tuning.bulge))
        workspace.in_bands(
            len(flat), lambda _, first, end: true_outlines(flat, self.smooth, first, end, bend, bulge)
        )

    def _keep_clear_of_paper(self) -> None:
        """The paper is even now, so what lies within the noise of its one grey is no ink."""
        paper = at_share(np.sort(self.means), _PAPER_QUANTILE)
        lightest_ink = paper - _INK_NOISES * self.noise.typical - _INK_LEVELS
        darkest = self.plane(Cell.MEAN).min()
        self.is_blank |= bool(darkest > lightest_ink)
        np.minimum(self.cells[Cell.THRESHOLD], lightest_ink, out=self.cells[Cell.THRESHOLD])

    def render(self, history: np.ndarray | None, hold: Hold | None) -> None:
        super().render(history, hold)
        if self.piece.out.dtype == np.float32:  # a surface is for the picture as it came
            self.piece.out += self.piece.plane
            self.piece.out -= self.grey


def _ground_of(piece: Workpiece, radius: int) -> np.ndarray:
    """For each cell, the paper's grey with every mark narrower than the window closed."""
    grey, (height, width) = piece.plane, (-(-side // CELL) for side in piece.plane.shape)
    brightest = piece.workspace.buffer("print brightest", (height, padded(width)), np.uint8)
    piece.workspace.in_bands(height, lambda _, first, end: find_brightest(grey, first, end, brightest))
    # What runs along the frame's edge may go on beyond it, and so is no mark.
    margin = radius + 1
    wider = cv2.copyMakeBorder(brightest[:, :width], margin, margin, margin, margin, cv2.BORDER_REPLICATE)
    inside = slice(margin, -margin)
    wider[:margin, inside], wider[-margin:, inside] = grey[0, ::CELL], grey[-1, ::CELL]
    wider[inside, :margin], wider[inside, -margin:] = grey[::CELL, :1], grey[::CELL, -1:]
    cv2.dilate(wider, np.ones((2 * radius + 1,) * 2, np.uint8), wider)
    # One cell more, so that the cells which a shadow's edge runs through have the shadow's ground.
    cv2.erode(wider, np.ones((2 * radius + 3,) * 2, np.uint8), wider)
    return wider[inside, inside]


def _flattened(piece: Workpiece, ground: np.ndarray, paper: float) -> np.ndarray:
    grey, flat = piece.plane, piece.scratch("print flat")

    def flatten_band(band: int, first: int, end: int) -> None:
        wide = piece.workspace.buffer("print rows", (2, padded(grey.shape[1])), np.uint8, band)
        flatten(grey, flat, first, end, ground, paper, wide)

    piece.workspace.in_bands(len(grey), flatten_band)
    return flat
