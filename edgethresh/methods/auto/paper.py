"""The paper under print: how wide its strokes are, and the picture without what is much wider."""

import cv2
import numpy as np

from edgethresh.kernels.auto.grids import CELL, padded
from edgethresh.kernels.auto.printed.paper import find_brightest, flatten
from edgethresh.kernels.auto.printed.strokes import WIDEST, count_strokes
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.job import Job

_USUAL_WIDTH = 6.0
_WINDOW_PER_WIDTH, _LEAST_WINDOW = 4, 12
_LEAST_PAPER = 16.0


def on_even_paper(job: Job) -> tuple[np.ndarray, float]:
    """The picture, and the width of its strokes."""
    grey, flat, workspace = job.plane, job.scratch("print flat"), job.workspace
    width, paper = measure_strokes(grey, workspace)
    width = width or _USUAL_WIDTH
    ground = _ground_of(grey, round((width * _WINDOW_PER_WIDTH + _LEAST_WINDOW) / (2 * CELL)), workspace)
    paper = max(paper or float(ground.max()), _LEAST_PAPER)

    def flatten_band(band: int, first: int, end: int) -> None:
        wide = workspace.buffer("print rows", (2, padded(grey.shape[1])), np.uint8, band)
        flatten(grey, flat, first, end, ground, paper, wide)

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


def _ground_of(grey: np.ndarray, radius: int, workspace: Workspace) -> np.ndarray:
    """For each cell, the paper's grey with every mark narrower than the window closed."""
    height, width = (-(-side // CELL) for side in grey.shape)
    brightest = workspace.buffer("print brightest", (height, padded(width)), np.uint8)
    workspace.in_bands(height, lambda _, first, end: find_brightest(grey, first, end, brightest))
    # What runs along the frame's edge may go on beyond it, and so is no mark.
    margin = radius + 1
    wider = cv2.copyMakeBorder(brightest[:, :width], margin, margin, margin, margin, cv2.BORDER_REPLICATE)
    inside = slice(margin, -margin)
    wider[:margin, inside], wider[-margin:, inside] = grey[0, ::CELL], grey[-1, ::CELL]
    wider[inside, :margin], wider[inside, -margin:] = grey[::CELL, :1], grey[::CELL, -1:]
    ground = workspace.buffer("print ground", (height, width), np.uint8)

    def close_band(_: int, first: int, end: int) -> None:
        top = max(first - radius, 0)
        part = cv2.dilate(wider[top : end + 2 * margin + radius], np.ones((2 * radius + 1,) * 2, np.uint8))
        # One cell more, so that the cells which a shadow's edge runs through have the shadow's ground.
        cv2.erode(part, np.ones((2 * margin + 1,) * 2, np.uint8), part)
        ground[first:end] = part[first + margin - top : end + margin - top, inside]

    workspace.in_bands(height, close_band)
    return ground
