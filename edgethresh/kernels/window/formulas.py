"""The methods that need only a window's sums. Each is T = base + gain * deviation.

A formula is a named tuple of its constants, and its type selects the compiled kernel. It gives
`excess`, which is n * (pixel - base), and `square`, the signed square of n * gain * deviation.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from edgethresh.kernels.simd import Value, exp, maximum, where
from edgethresh.kernels.window.spreads import real


@dataclass(frozen=True)
class Window:
    """The statistics around a vector of pixels. Those that a formula leaves alone cost nothing."""

    pixel: Value
    n: Value
    total: Value
    """n times the mean. This and the two above are whole numbers, in int32 or float32."""
    above_mean: Value
    """n * (pixel - mean), exactly zero on flat ground."""
    spread: Any
    """n squared times the variance; None if the squares are not summed."""


class Terms(NamedTuple):
    excess: Value
    square: Value | None = None


def signed_square(value: Value) -> Value:
    """It keeps order, so comparing these spares a square root."""
    return value * abs(value)


def is_white(terms: Terms) -> Value:
    return terms.excess > 0 if terms.square is None else signed_square(terms.excess) > terms.square


class Mean(NamedTuple):
    c: Any

    def terms(self, window: Window) -> Terms:
        return Terms(window.above_mean + real(window.n) * self.c)


class Bradley(NamedTuple):
    share: Any

    def terms(self, window: Window) -> Terms:
        return Terms(window.above_mean + real(window.total) * self.share)


class Niblack(NamedTuple):
    k: Any
    c: Any

    def terms(self, window: Window) -> Terms:
        return Terms(Mean(self.c).terms(window).excess, signed_square(real(self.k)) * window.spread)


class Nick(NamedTuple):
    k: Any

    def terms(self, window: Window) -> Terms:
        total = real(window.total)
        return Terms(window.above_mean, signed_square(real(self.k)) * (window.spread + total * total))


class Sauvola(NamedTuple):
    k: Any
    r: Any

    def terms(self, window: Window) -> Terms:
        return _scaled_by_deviation(window, real(window.total), self.k, self.r)


class Wolf(NamedTuple):
    k: Any
    largest_deviation: Any
    darkest: Any

    def terms(self, window: Window) -> Terms:
        above_darkest = real(window.total - window.n * self.darkest)
        return _scaled_by_deviation(window, above_darkest, self.k, self.largest_deviation)


class Phansalkar(NamedTuple):
    """`r` and `q` are for levels of 0..255."""

    k: Any
    r: Any
    p: Any
    q: Any

    def terms(self, window: Window) -> Terms:
        total = real(window.total)
        lift = total * self.p * exp(total * (-real(self.q) / real(window.n)))
        excess, square = _scaled_by_deviation(window, total, self.k, self.r)
        return Terms(excess - lift, square)


class Su(NamedTuple):
    """Its window counts only the high-contrast pixels."""

    min_edges: Any

    def terms(self, window: Window) -> Terms:
        enough = window.n >= self.min_edges
        always_white = real((window.pixel + 1) * maximum(window.n, 1))
        return Terms(where(enough, window.above_mean, always_white), where(enough, window.spread * 0.25, 0))


def _scaled_by_deviation(window: Window, scale: Value, k: Value, r: Value) -> Terms:
    """T = mean + k * (scale / n) * (deviation / r - 1)."""
    weight = signed_square(real(k / r) / real(window.n))
    return Terms(window.above_mean + scale * k, scale * scale * weight * window.spread)
