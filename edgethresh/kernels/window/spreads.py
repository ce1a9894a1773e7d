"""Four ways from a window's sums to its spread, n * Q - S * S, which is n squared times the variance.

The two terms nearly cancel, and Q overflows, so each way buys range or precision with a few more
instructions. As with formulas, a way's type selects the compiled kernel.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.simd import Value, maximum

Real = Callable[[Value], Value]


def real(value: Value) -> Value:
    return value.astype(np.float32)


class AboutZero(NamedTuple):
    """Windows up to 181. The variance is off by up to 0.01, so flat ground is not exact."""

    area: Any

    def spread(self, pixel: Value, n: Value, total: Value, squares: Value, small: Real = real) -> Value:
        """`small` converts what is no larger than the window's sum."""
        return real(n) * real(squares) - small(total) * small(total)


class AboutPixel(NamedTuple):
    """Windows up to 181. Loses up to area / 10**7 of the spread, and only at a lone outlier."""

    area: Any

    def spread(self, pixel: Value, n: Value, total: Value, squares: Value, small: Real = real) -> Value:
        return _about(pixel, n, total, squares, np.int32, small)


class AboutMean(NamedTuple):
    """Windows up to 511, at float32's full precision: the squares about the mean fit 32 bits."""

    area: Any

    def spread(self, pixel: Value, n: Value, total: Value, squares: Value) -> Value:
        rounded_mean = (real(total) * (1 / maximum(real(n), 1)) + 0.5).astype(np.int32)
        return _about(rounded_mean, n, total, squares, np.uint32)


class InDoubles(NamedTuple):
    """Any window. The only way whose integral of squares is float64."""

    area: Any

    def spread(self, pixel: Value, n: Value, total: Value, squares: Value) -> Value:
        wide_total = total.astype(np.float64)
        return real(n.astype(np.float64) * squares - wide_total * wide_total)


def _about(centre: Value, n: Value, total: Value, squares: Value, dtype: type, small: Real = real) -> Value:
    """Moves the origin to `centre` in exact integers, in which overflow cancels out."""
    offset = n * centre - total
    centred_squares = (squares + centre * (offset - total)).view(dtype)
    return real(n) * real(centred_squares) - small(offset) * small(offset)
