"""uint16 and float pictures: what they span, and their mapping to 256 levels."""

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
_STRAY_SAMPLES = 6
_EDGE_ROWS = 4
"""At the top and the bottom, where thermal cameras put their telemetry."""
_NOISE_SAMPLES = 64
_LOWER_QUARTILE = 0.45
"""Of the difference of two pixels, in deviations of the noise."""
_MOST_ROWS = 40
_LANES = 16
SCRATCH = 2 * (_STRAY_SAMPLES + 1) + _NOISE_SAMPLES + 2


@kernel
def survey(deep: Plane, scratch: np.ndarray) -> tuple[float, float, float]:
    """The least and the greatest value that is no stray, and the noise's deviation. Finite values only.

    A value counts if a sixtieth of a sample reaches it, or if a patch three pixels across does.
    """
    height, width = deep.shape
    first = _EDGE_ROWS if height > 8 * _EDGE_ROWS else 0
    rows = height - 2 * first
    lows, highs = scratch[: _STRAY_SAMPLES + 1], scratch[_STRAY_SAMPLES + 1 : 2 * _STRAY_SAMPLES + 2]
    steps = scratch[2 * _STRAY_SAMPLES + 2 : -2]
    for rank in range(_STRAY_SAMPLES + 1):
        lows[rank] = highs[rank] = np.inf
    counted = stepped = 0
    for index in range(_SAMPLES):
        # A sequence that spreads evenly, and favours no row and no column.
        y, x = first + ((index * 37345 & 65535) * rows >> 16), (index * 49471 & 65535) * width >> 16
        value = np.float64(deep[y, x])
        if abs(value) < np.inf:
            counted += 1
            if value < lows[-1]:
                _keep_least(lows, value)
            if -value < highs[-1]:
                _keep_least(highs, -value)
            if stepped < _NOISE_SAMPLES and x > 1:
                steps[stepped] = abs(value - deep[y, x - 2])
                stepped += steps[stepped] < np.inf
    rank = counted * _STRAY_SAMPLES // _SAMPLES
    ends = scratch[-2:]
    ends[0], ends[1] = lows[rank], -highs[rank]
    for y in range(first, first + rows - 2 if width > 2 else 0, max(rows // _MOST_ROWS, 2)):
        _widen_by_patches(deep[y], deep[y + 1], deep[y + 2], ends)
    return ends[0], ends[1], _noise_of(steps[:stepped])


@helper
def _keep_least(kept: np.ndarray, value: np.float64) -> None:
    place = len(kept) - 1
    while place and value < kept[place - 1]:
        kept[place] = kept[place - 1]
        place -= 1
    kept[place] = value


@helper
def _noise_of(steps: np.ndarray) -> float:
    quartile, moved, smallest = np.inf, 0, np.inf
    for step in steps:
        if step < quartile:
            below = 0
            for index in range(len(steps)):
                below += steps[index] <= step
            if 4 * below > len(steps):
                quartile = step
        if step:
            moved, smallest = moved + 1, min(smallest, step)
    if not moved:
        return 0.0
    # Noise of about one count leaves many neighbours equal.
    return quartile / _LOWER_QUARTILE if quartile else moved / len(steps) * (smallest == 1)


@routine
def _widen_by_patches(top: Row, middle: Row, bottom: Row, ends: Row) -> None:
    """Along a diagonal, so that neither a bad row nor a bad column makes a patch."""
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
    """NaN becomes 0. Returns how many rows hold a value that is not finite."""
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
        else:  # the nudge keeps a value that lies on a boundary above it
            levels = (values.astype(np.int32).astype(np.float64) - (low - step * 1e-10)) * (1 / step)
        block.store(grey, minimum(maximum(levels, 0), 255).astype(np.int32).astype(np.uint8))
    return (~is_finite.value).view(np.uint16) > 0
