"""The document methods that trust only the pixels of high contrast, which lie on the strokes' edges."""

from dataclasses import replace

import numpy as np

from edgethresh.kernels.histogram.counting import count_levels
from edgethresh.kernels.histogram.solvers.otsu import survey
from edgethresh.kernels.masks.components import erase_components
from edgethresh.kernels.pointwise import keep_above
from edgethresh.kernels.window.extremes import Contrast, over_extremes
from edgethresh.kernels.window.formulas import Su
from edgethresh.kernels.window.sums import threshold_by_edges
from edgethresh.methods.job import Job
from edgethresh.methods.window_sums import integral, integrals, sauvola, way_for


def isauvola(job: Job, *, window: int, k: float, r: float) -> None:
    if job.out.dtype == np.uint8:
        contrast, level = _contrast(job)
        sauvola(job, window=window, k=k, r=r)
        erase_components(job.out, job.flip, 1, job.workspace, contrast, level)
        return
    mask = job.workspace.buffer("stroke mask", job.grey.shape, np.uint8)
    isauvola(replace(job, out=mask, flip=0), window=window, k=k, r=r)
    sauvola(job, window=window, k=k, r=r)
    np.copyto(job.out, -1, where=(mask > 0) & (job.grey <= job.out))


def su(job: Job, *, window: int, min_edges: int | None) -> None:
    buffer = job.workspace.buffer
    edges, edge_greys = (buffer(name, job.grey.shape, np.uint8) for name in ("stroke edges", "edge greys"))
    keep_above(*_contrast(job), job.grey, edges, edge_greys)
    formula, way = Su(min_edges or window), way_for(window, 0.5)

    def work(band: int, first: int, end: int) -> None:
        scratch = (*integrals(job, window, band, way), integral(job, "edge counts", window, band))
        threshold_by_edges(
            job.grey, edges, edge_greys, job.out, first, end, window // 2, formula, job.flip, way, *scratch
        )

    job.workspace.in_bands(len(job.grey), work)


def _contrast(job: Job) -> tuple[np.ndarray, int]:
    """Each pixel's 3x3 contrast, and the level above which it counts as high."""
    contrast = job.workspace.buffer("contrast", job.grey.shape, np.uint8)
    over_extremes(job.grey, contrast, 3, Contrast(255.0), job.workspace)
    otsu = survey(count_levels(contrast, job.workspace))[0]
    # Where the contrast is the same everywhere, all of it is high unless there is none.
    return contrast, max(int(otsu), 0)
