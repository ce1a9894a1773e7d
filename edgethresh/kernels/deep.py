"""Finds the range of a uint16 or float picture, and maps it to 256 levels."""

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, helper, kernel
from edgethresh.kernels.simd import (
    Int,
    Row,
    Value,
    Variable,
    blocks,
    constant,
    maximum,
    minimum,
    routine,
    where,
)

_SAMPLES = 384
_OUTLIER_SAMPLES = 6
_EDGE_ROWS = 4
"""This many rows are ignored at the top and the bottom, where thermal cameras put their telemetry."""
_NOISE_SAMPLES = 64
_LOWER_QUARTILE = 0.45
"""For Gaussian noise, the lower quartile of |a - b| is sqrt(2) * 0.319 = 0.45 standard deviations."""
_PATCH_ROWS = 40
"""About this many rows are searched for small patches of extreme values."""
_LANES = 16
SCRATCH = 2 * (_OUTLIER_SAMPLES + 1) + _NOISE_SAMPLES + 2
"""`survey` needs a float64 scratch array of this length."""


@kernel
def survey(deep: Plane, scratch: np.ndarray) -> tuple[float, float, float]:
    """Returns the lowest and highest finite value without outliers, and the noise's standard deviation.

    A value is not an outlier if about a sixtieth of the sampled pixels reach it, or if three pixels along a
    diagonal do.
    """
    height, width = deep.shape
    first = _EDGE_ROWS if height > 8 * _EDGE_ROWS else 0
    rows = height - 2 * first
    lows, highs = scratch[: _OUTLIER_SAMPLES + 1], scratch[_OUTLIER_SAMPLES + 1 : 2 * _OUTLIER_SAMPLES + 2]
    differences = scratch[2 * _OUTLIER_SAMPLES + 2 : -2]
    for rank in range(_OUTLIER_SAMPLES + 1):
        lows[rank] = highs[rank] = np.inf
    counted = difference_count = 0
    for index in range(_SAMPLES):
        # This low-discrepancy sequence spreads evenly, and favours no row and no column.
        y, x = first + ((index * 37345 & 65535) * rows >> 16), (index * 49471 & 65535) * width >> 16
        value = np.float64(deep[y, x])
        if abs(value) < np.inf:
            counted += 1
            if value < lows[-1]:
                _insert_sorted(lows, value)
            if -value < highs[-1]:
                _insert_sorted(highs, -value)
            if difference_count < _NOISE_SAMPLES and x > 1:
                differences[difference_count] = abs(value - deep[y, x - 2])
                difference_count += differences[difference_count] < np.inf
    rank = counted * _OUTLIER_SAMPLES // _SAMPLES
    ends = scratch[-2:]
    ends[0], ends[1] = lows[rank], -highs[rank]
    for y in range(first, first + rows - 2 if width > 2 else 0, max(rows // _PATCH_ROWS, 2)):
        _widen_by_patches(deep[y], deep[y + 1], deep[y + 2], ends)
    return ends[0], ends[1], _noise_sigma(differences[:difference_count])


@helper
def _insert_sorted(kept: np.ndarray, value: np.float64) -> None:
    place = len(kept) - 1
    while place and value < kept[place - 1]:
        kept[place] = kept[place - 1]
        place -= 1
    kept[place] = value


@helper
def _noise_sigma(differences: np.ndarray) -> float:
    quartile, nonzero, smallest = np.inf, 0, np.inf
    for step in differences:
        if step < quartile:
            below = 0
            for index in range(len(differences)):
                below += differences[index] <= step
            if 4 * below > len(differences):
                quartile = step
        if step:
            nonzero, smallest = nonzero + 1, min(smallest, step)
    if not nonzero:
        return 0.0
    # Noise of about one count leaves many neighbours equal.
    return quartile / _LOWER_QUARTILE if quartile else nonzero / len(differences) * (smallest == 1)


@routine
def _widen_by_patches(top: Row, middle: Row, bottom: Row, ends: Row) -> None:
    """Extends `ends` to any value that three pixels along a diagonal all reach.

    A diagonal is used so that a faulty row or column of the sensor does not count.
    """
    is_float = top.dtype.kind == "f"
    none_low, none_high = (np.inf, -np.inf) if is_float else (65535, 0)
    low, high = (Variable(constant(none, top.dtype, _LANES)) for none in (none_low, none_high))
    for block in blocks(top.size - 2, _LANES):
        a, b, c = block.load(top), block.load(middle.after(1)), block.load(bottom.after(2))
        counts = block.inside()
        if is_float:
            counts = counts & (abs(a) < np.inf) & (abs(b) < np.inf) & (abs(c) < np.inf)
        low.value = minimum(low.value, where(counts, maximum(maximum(a, b), c), none_low))
        high.value = maximum(high.value, where(counts, minimum(minimum(a, b), c), none_high))
    ends[0] = minimum(ends[0], low.value.reduce(minimum).astype(np.float64))
    ends[1] = maximum(ends[1], high.value.reduce(maximum).astype(np.float64))


@kernel
def map_levels(deep: Plane, grey: OutPlane, low: float, step: float) -> int:
    """Writes (deep - low) / step as bytes, with NaN as 0. Returns how many rows hold a non-finite value."""
    rows = 0
    for y in range(len(deep)):
        rows += _map_row(deep[y], grey[y], low, step)
    return rows


@routine
def _map_row(deep: Row, grey: Row, low: Value, step: Value) -> Int:
    is_float = deep.dtype.kind == "f"
    is_finite = Variable(constant(1, np.bool_, _LANES))
    for block in blocks(deep.size, _LANES):
        values = block.load(deep)
        if is_float:
            is_finite.value = is_finite.value & (abs(values) < np.inf)
            levels = (values.astype(np.float64) - low) / step
        else:  # the tiny offset keeps a value on a boundary from rounding down to the level below
            levels = (values.astype(np.int32).astype(np.float64) - (low - step * 1e-10)) * (1 / step)
        block.store(grey, minimum(maximum(levels, 0), 255).astype(np.int32).astype(np.uint8))
    return (~is_finite.value).view(np.uint16) > 0
