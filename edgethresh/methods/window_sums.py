"""The local methods that run on window sums. Their formulas are in `kernels/window/formulas.py`."""

import math
from typing import Any

import numpy as np

from edgethresh.kernels.window import formulas
from edgethresh.kernels.window.integral import integral_shape
from edgethresh.kernels.window.spreads import AboutMean, AboutPixel, AboutZero, InDoubles
from edgethresh.kernels.window.sums import largest_deviation, threshold_windows
from edgethresh.methods.job import Job

# Within these limits, the quicker ways to the spread keep T within 0.01 of its definition.
_QUICK_WINDOW = 127
_QUICK_GAIN = 2.0
_INT32_WINDOW = 511


def mean(job: Job, *, window: int, c: float) -> None:
    _run(job, window, formulas.Mean(c), AboutZero(window**2), squares=False)


def bradley(job: Job, *, window: int, t: float) -> None:
    _run(job, window, formulas.Bradley(t / 100), AboutZero(window**2), squares=False)


def niblack(job: Job, *, window: int, k: float, c: float) -> None:
    _run(job, window, formulas.Niblack(k, c), way_for(window, k))


def nick(job: Job, *, window: int, k: float) -> None:
    _run(job, window, formulas.Nick(k), way_for(window, k))


def sauvola(job: Job, *, window: int, k: float, r: float) -> None:
    way = way_for(window, 255 * k / r)
    # A pixel near T is far from the mean, so its own window is not flat. There, a rough spread
    # moves T by at most 0.007 * window / r.
    if isinstance(way, AboutPixel) and window <= r:
        way = AboutZero(*way)
    _run(job, window, formulas.Sauvola(k, r), way)


def phansalkar(job: Job, *, window: int, k: float, r: float, p: float, q: float) -> None:
    _run(job, window, formulas.Phansalkar(k, 255 * r, p, q / 255), way_for(window, k / r))


def wolf(job: Job, *, window: int, k: float) -> None:
    way = way_for(window, math.inf)

    def measure(band: int, first: int, end: int) -> float:
        return largest_deviation(job.grey, first, end, window // 2, way, *integrals(job, window, band, way))

    # On a flat picture the deviation's term is zero whatever divides it.
    deviation = max(job.workspace.in_bands(len(job.grey), measure)) or 1.0
    _run(job, window, formulas.Wolf(k, deviation, int(job.grey.min())), way)


def way_for(window: int, gain: float) -> Any:
    """The quickest way that is precise enough, if T moves by `gain` for each level of deviation."""
    if window <= _QUICK_WINDOW and abs(gain) <= _QUICK_GAIN:
        return AboutPixel(window**2)
    return (AboutMean if window <= _INT32_WINDOW else InDoubles)(window**2)


def integral(job: Job, name: str, window: int, band: int, dtype: type = np.int32) -> np.ndarray:
    return job.workspace.buffer(name, integral_shape(job.grey.shape[1], window // 2), dtype, band)


def integrals(job: Job, window: int, band: int, way: Any) -> tuple[np.ndarray, np.ndarray]:
    dtype = np.float64 if isinstance(way, InDoubles) else np.int32
    return integral(job, "sums", window, band), integral(job, "squares", window, band, dtype)


def _run(job: Job, window: int, formula: Any, way: Any, squares: bool = True) -> None:
    def work(band: int, first: int, end: int) -> None:
        scratch = (
            integrals(job, window, band, way) if squares else (integral(job, "sums", window, band), None)
        )
        threshold_windows(job.grey, job.out, first, end, window // 2, formula, job.flip, way, *scratch)

    job.workspace.in_bands(len(job.grey), work)
