"""Measures the strokes of a page, and removes everything that is much wider than they are."""

import cv2
import numpy as np

from edgethresh.kernels.auto.grids import CELL, padded
from edgethresh.kernels.auto.printed.paper import find_brightest, flatten
from edgethresh.kernels.auto.printed.strokes import WIDEST, count_strokes
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.job import Job

_USUAL_WIDTH = 6.0
"""Strokes are taken to be this many pixels wide if none is found."""
_WINDOW_PER_WIDTH, _MIN_WINDOW = 4, 12
"""The closing's window is this many stroke widths wide, plus these pixels."""
_MIN_PAPER = 16.0
"""The flattened paper has at least this grey, so that there is room below it for ink."""


def flatten_page(job: Job) -> tuple[np.ndarray, float]:
    """Returns the picture with its marks on paper of one grey, and the width of its strokes."""
    grey, flat, workspace = job.plane, job.scratch("print flat"), job.workspace
    width, paper = measure_strokes(grey, workspace)
    width = width or _USUAL_WIDTH
    background = _background_of(
        grey, round((width * _WINDOW_PER_WIDTH + _MIN_WINDOW) / (2 * CELL)), workspace
    )
    paper = max(paper or float(background.max()), _MIN_PAPER)

    def flatten_band(band: int, first: int, end: int) -> None:
        wide = workspace.buffer("print rows", (2, padded(grey.shape[1])), np.uint8, band)
        flatten(grey, flat, first, end, background, paper, wide)

    workspace.in_bands(len(grey), flatten_band)
    return flat, width


def measure_strokes(grey: np.ndarray, workspace: Workspace) -> tuple[float, float]:
    """Their median width and the grey of their paper, or zeros."""

    def count_band(band: int, first: int, end: int) -> tuple[np.ndarray, int]:
        line = workspace.buffer("print line", (max(grey.shape),), np.int32, band)
        counts = workspace.buffer("print widths", (WIDEST + 1,), np.int64, band)
        return counts, count_strokes(grey, first / len(grey), end / len(grey), line, counts)

    counts, papers = zip(*workspace.in_bands(len(grey), count_band), strict=True)
    passed = sum(counts[1:], counts[0]).cumsum()
    if not (total := passed.item(-1)):
        return 0.0, 0.0
    width = int(passed.searchsorted(total // 2, "right"))
    before = passed.item(width - 1) if width else 0
    return width - 0.5 + (total / 2 - before) / (passed.item(width) - before), sum(papers) / total / 4


def _background_of(grey: np.ndarray, radius: int, workspace: Workspace) -> np.ndarray:
    """Returns each cell's background, by a closing that removes every mark narrower than its window."""
    height, width = (-(-side // CELL) for side in grey.shape)
    brightest = workspace.buffer("print brightest", (height, padded(width)), np.uint8)
    workspace.in_bands(height, lambda _, first, end: find_brightest(grey, first, end, brightest))
    # What runs along the frame's edge may go on beyond it, and so is no mark.
    margin = radius + 1
    wider = cv2.copyMakeBorder(brightest[:, :width], margin, margin, margin, margin, cv2.BORDER_REPLICATE)
    inside = slice(margin, -margin)
    wider[:margin, inside], wider[-margin:, inside] = grey[0, ::CELL], grey[-1, ::CELL]
    wider[inside, :margin], wider[inside, -margin:] = grey[::CELL, :1], grey[::CELL, -1:]
    background = workspace.buffer("print background", (height, width), np.uint8)

    def close_band(_: int, first: int, end: int) -> None:
        top = max(first - radius, 0)
        part = cv2.dilate(wider[top : end + 2 * margin + radius], np.ones((2 * radius + 1,) * 2, np.uint8))
        # The erosion is one cell wider, so that cells on a shadow's edge get the shadow's background.
        cv2.erode(part, np.ones((2 * margin + 1,) * 2, np.uint8), part)
        background[first:end] = part[first + margin - top : end + margin - top, inside]

    workspace.in_bands(height, close_band)
    return background
