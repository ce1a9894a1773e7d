"""Four strategies compute a window's spread, n * Q - S * S, which is n squared times the variance.

S is the sum of the window's n pixels, and Q is the sum of their squares. The two terms nearly cancel and Q
overflows, so each strategy buys range or precision with a few more instructions. As with formulas, a
strategy's type selects the compiled kernel.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.simd import Value, maximum

ToFloat = Callable[[Value], Value]


def as_float(value: Value) -> Value:
    return value.astype(np.float32)


class AboutZero(NamedTuple):
    """Serves windows up to 181. The variance is off by up to 0.01, so a uniform region is not exact."""

    area: Any

    def spread(
        self, pixel: Value, n: Value, total: Value, squares: Value, small_to_float: ToFloat = as_float
    ) -> Value:
        """`small_to_float` converts values that are no larger than the window's sum."""
        return as_float(n) * as_float(squares) - small_to_float(total) * small_to_float(total)


class AboutPixel(NamedTuple):
    """Serves windows up to 181. It loses up to area / 10**7 of the spread, and only at a lone outlier."""

    area: Any

    def spread(
        self, pixel: Value, n: Value, total: Value, squares: Value, small_to_float: ToFloat = as_float
    ) -> Value:
        return _about(pixel, n, total, squares, np.int32, small_to_float)


class AboutMean(NamedTuple):
    """Serves windows up to 511 at float32's full precision, since the squares about the mean fit 32 bits."""

    area: Any

    def spread(self, pixel: Value, n: Value, total: Value, squares: Value) -> Value:
        rounded_mean = (as_float(total) * (1 / maximum(as_float(n), 1)) + 0.5).astype(np.int32)
        return _about(rounded_mean, n, total, squares, np.uint32)


class InDoubles(NamedTuple):
    """Serves any window. Only this strategy needs a float64 integral of squares."""

    area: Any

    def spread(self, pixel: Value, n: Value, total: Value, squares: Value) -> Value:
        wide_total = total.astype(np.float64)
        return as_float(n.astype(np.float64) * squares - wide_total * wide_total)


def _about(
    centre: Value, n: Value, total: Value, squares: Value, dtype: type, small_to_float: ToFloat = as_float
) -> Value:
    """Moves the origin to `centre` in exact integers, in which overflow cancels out."""
    offset = n * centre - total
    centred_squares = (squares + centre * (offset - total)).view(dtype)
    return as_float(n) * as_float(centred_squares) - small_to_float(offset) * small_to_float(offset)
