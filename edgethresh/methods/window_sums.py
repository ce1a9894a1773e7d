"""The local methods that run on window sums. Their formulas are in `kernels/window_formulas.py`."""

from typing import Any

import numpy as np

from edgethresh.kernels import window_formulas as formulas
from edgethresh.kernels.integral import integral_shape
from edgethresh.kernels.window_sums import largest_deviation, threshold_windows
from edgethresh.methods.job import Job

# Within these limits, int32 squares and float32 arithmetic keep T within 0.01 of its definition.
_NARROW_WINDOW = 127
_NARROW_GAIN = 2.0


def mean(job: Job, *, window: int, c: float) -> None:
    _run(job, window, formulas.Mean(c), None)


def bradley(job: Job, *, window: int, t: float) -> None:
    _run(job, window, formulas.Bradley(t / 100), None)


def niblack(job: Job, *, window: int, k: float, c: float) -> None:
    _run(job, window, formulas.Niblack(k, c), squares_type(window, k))


def nick(job: Job, *, window: int, k: float) -> None:
    _run(job, window, formulas.Nick(k), squares_type(window, k))


def sauvola(job: Job, *, window: int, k: float, r: float) -> None:
    _run(job, window, formulas.Sauvola(k, r), squares_type(window, 255 * k / r))


def phansalkar(job: Job, *, window: int, k: float, r: float, p: float, q: float) -> None:
    _run(job, window, formulas.Phansalkar(k, 255 * r, p, q / 255), squares_type(window, k / r))


def wolf(job: Job, *, window: int, k: float) -> None:
    def measure(band: int, first: int, end: int) -> float:
        sums, squares = integrals(job, window, band, np.float64)
        return largest_deviation(job.grey, first, end, window // 2, sums, squares)

    # On a flat picture the deviation's term is zero whatever divides it.
    deviation = max(job.workspace.in_bands(len(job.grey), measure)) or 1.0
    _run(job, window, formulas.Wolf(k, deviation, int(job.grey.min())), np.float64)


def squares_type(window: int, gain: float) -> type:
    """`gain` is the most that T moves for each level of deviation."""
    return np.int32 if window <= _NARROW_WINDOW and abs(gain) <= _NARROW_GAIN else np.float64


def integrals(job: Job, window: int, band: int, squares: type | None) -> tuple[np.ndarray, Any]:
    shape = integral_shape(job.grey.shape[1], window // 2)
    sums = job.workspace.buffer("sums", shape, np.int32, band)
    return sums, squares and job.workspace.buffer("squares", shape, squares, band)


def _run(job: Job, window: int, formula: Any, squares: type | None) -> None:
    def work(band: int, first: int, end: int) -> None:
        scratch = integrals(job, window, band, squares)
        threshold_windows(job.grey, job.out, first, end, window // 2, formula, job.flip, *scratch)

    job.workspace.in_bands(len(job.grey), work)
