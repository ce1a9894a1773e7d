"""These formulas need only a window's sums. Each has the form T = base + gain * deviation.

A formula is a named tuple of its constants, and its type selects the compiled kernel. It gives
`excess`, which is n * (pixel - base), and `square`, the signed square of n * gain * deviation.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from edgethresh.kernels.simd import Value, exp, maximum, where
from edgethresh.kernels.window.spreads import as_float


@dataclass(frozen=True)
class Window:
    """Holds the window statistics of a vector of pixels. Those that a formula does not read cost nothing."""

    pixel: Value
    n: Value
    total: Value
    """This is n times the mean. Like `pixel` and `n`, it is a whole number in int32 or float32."""
    above_mean: Value
    """This is n * (pixel - mean), which is exactly zero in a uniform region."""
    spread: Any
    """This is n squared times the variance, or None if the squares are not summed."""


class Terms(NamedTuple):
    excess: Value
    square: Value | None = None


def signed_square(value: Value) -> Value:
    """Returns value * |value|. That keeps the order, so comparing signed squares avoids a square root."""
    return value * abs(value)


def is_white(terms: Terms) -> Value:
    return terms.excess > 0 if terms.square is None else signed_square(terms.excess) > terms.square


class Mean(NamedTuple):
    """T = mean - c."""

    c: Any

    def terms(self, window: Window) -> Terms:
        return Terms(window.above_mean + as_float(window.n) * self.c)


class Bradley(NamedTuple):
    """T = mean * (1 - share)."""

    share: Any

    def terms(self, window: Window) -> Terms:
        return Terms(window.above_mean + as_float(window.total) * self.share)


class Niblack(NamedTuple):
    """T = mean + k * deviation - c."""

    k: Any
    c: Any

    def terms(self, window: Window) -> Terms:
        return Terms(Mean(self.c).terms(window).excess, signed_square(as_float(self.k)) * window.spread)


class Nick(NamedTuple):
    """T = mean + k * sqrt(variance + mean²)."""

    k: Any

    def terms(self, window: Window) -> Terms:
        total = as_float(window.total)
        return Terms(window.above_mean, signed_square(as_float(self.k)) * (window.spread + total * total))


class Sauvola(NamedTuple):
    """T = mean * (1 + k * (deviation / r - 1))."""

    k: Any
    r: Any

    def terms(self, window: Window) -> Terms:
        return _scaled_by_deviation(window, as_float(window.total), self.k, self.r)


class Wolf(NamedTuple):
    """T = mean + k * (mean - darkest) * (deviation / largest_deviation - 1)."""

    k: Any
    largest_deviation: Any
    darkest: Any

    def terms(self, window: Window) -> Terms:
        above_darkest = as_float(window.total - window.n * self.darkest)
        return _scaled_by_deviation(window, above_darkest, self.k, self.largest_deviation)


class Phansalkar(NamedTuple):
    """T = mean * (1 + p * exp(-q * mean) + k * (deviation / r - 1)), with `r` and `q` for levels 0..255."""

    k: Any
    r: Any
    p: Any
    q: Any

    def terms(self, window: Window) -> Terms:
        total = as_float(window.total)
        lift = total * self.p * exp(total * (-as_float(self.q) / as_float(window.n)))
        excess, square = _scaled_by_deviation(window, total, self.k, self.r)
        return Terms(excess - lift, square)


class Su(NamedTuple):
    """T = mean + deviation / 2, over the high-contrast pixels.

    With under `min_edges` of them, it is white.
    """

    min_edges: Any

    def terms(self, window: Window) -> Terms:
        enough = window.n >= self.min_edges
        always_white = as_float((window.pixel + 1) * maximum(window.n, 1))
        return Terms(where(enough, window.above_mean, always_white), where(enough, window.spread * 0.25, 0))


def _scaled_by_deviation(window: Window, scale: Value, k: Value, r: Value) -> Terms:
    """T = mean + k * (scale / n) * (deviation / r - 1)."""
    weight = signed_square(as_float(k / r) / as_float(window.n))
    return Terms(window.above_mean + scale * k, scale * scale * weight * window.spread)
