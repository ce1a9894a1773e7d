"""Runs a formula over every window's sums, with the quickest kernel that is precise enough."""

from __future__ import annotations

from typing import Any

from edgethresh.kernels import window
from edgethresh.lazy import np
from edgethresh.methods.job import Job

# Within these limits, the quicker strategies keep T within 0.01 grey levels of its definition.
_QUICK_WINDOW = 127
_QUICK_GAIN = 2.0
_INT32_WINDOW = 511


def spread_strategy_for(side: int, gain: float) -> Any:
    """Chooses how to compute the variance, for a formula whose T moves by `gain` per level of deviation."""
    if side <= _QUICK_WINDOW and abs(gain) <= _QUICK_GAIN:
        return window.spreads.AboutPixel(side**2)
    return (window.spreads.AboutMean if side <= _INT32_WINDOW else window.spreads.InDoubles)(side**2)


def over_sums(job: Job, side: int, formula: Any, strategy: Any = None) -> None:
    """Fills `job.out` by `formula`. `strategy` is None for a formula that needs no deviation."""
    grey, out, flip, chosen = job.plane, job.out, job.flip, strategy or window.spreads.AboutZero(side**2)

    def by_integrals(band: int, first: int, end: int) -> None:
        scratch = (
            integrals(job, side, band, strategy) if strategy else (integral(job, "sums", side, band), None)
        )
        window.sums.threshold_windows(grey, out, first, end, side // 2, formula, flip, chosen, *scratch)

    def by_segments(band: int, first: int, end: int) -> None:
        scratch = window.segments.scratch_for(grey.shape[1], side, bool(strategy), job.workspace, band)
        window.segments.threshold_segments(grey, out, first, end, formula, flip, chosen, *scratch)

    is_quick = isinstance(chosen, window.spreads.AboutZero | window.spreads.AboutPixel)
    suits = (
        window.segments.IS_QUICKER and is_quick and side <= window.segments.WIDEST and out.dtype == np.uint8
    )
    job.workspace.in_bands(len(grey), by_segments if suits else by_integrals)


def largest_deviation(job: Job, side: int, strategy: Any) -> float:
    def measure(band: int, first: int, end: int) -> float:
        scratch = integrals(job, side, band, strategy)
        return window.sums.largest_deviation(job.plane, first, end, side // 2, strategy, *scratch)

    return max(job.workspace.in_bands(len(job.plane), measure))


def integral(job: Job, name: str, side: int, band: int, dtype: type | None = None) -> np.ndarray:
    shape = window.integral.integral_shape(job.plane.shape[1], side // 2)
    return job.workspace.buffer(name, shape, dtype or np.int32, band)


def integrals(job: Job, side: int, band: int, strategy: Any) -> tuple[np.ndarray, np.ndarray]:
    dtype = np.float64 if isinstance(strategy, window.spreads.InDoubles) else np.int32
    return integral(job, "sums", side, band), integral(job, "squares", side, band, dtype)
