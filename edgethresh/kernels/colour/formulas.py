"""Each formula maps a pixel's blue, green and red to its byte in a plane.

A formula's type selects the compiled kernel, and its fields are passed at run time. A pixel's *value* is its
largest channel, as in HSV, and its *spread* is the largest channel minus the smallest.
"""

from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.simd import (
    Value,
    Variable,
    constant,
    maximum,
    minimum,
    reciprocal,
    saturating_subtract,
    when,
    where,
)

DARK = 32
"""Chroma is divided by the value plus this many levels, so that the noise of dark pixels stays weak."""
NOISY_BELOW = 64
"""Below this value, a pixel's hue is less and less to be trusted."""


class Pick(NamedTuple):
    """Returns one channel: 0 is blue, 1 is green and 2 is red."""

    index: Any

    def apply(self, blue: Value, green: Value, red: Value) -> Value:
        return where(self.index < 1, blue, where(self.index < 2, green, red))


class Saturation(NamedTuple):
    """Returns the saturation of HSV, which is the spread over the value."""

    scale: Any = 255.0

    def apply(self, *colour: Value) -> Value:
        value, spread = _value_and_spread(colour)
        return _byte(_real(spread) * self.scale / _real(maximum(value, 1)) + 0.5)


class Chroma(NamedTuple):
    """Returns a weighted sum of the channels and the spread, over the value. The sum must fit 16 bits."""

    blue: Any
    green: Any
    red: Any
    spread: Any
    gain: Any
    offset: Any

    def apply(self, *colour: Value) -> Value:
        value, spread = _value_and_spread(colour)
        total = _weighed(colour, self[:3]) + spread.astype(np.int16) * self.spread
        return _byte(_real(total) * self.gain / _real(value.astype(np.int16) + DARK) + self.offset)


class Wedge(NamedTuple):
    """Returns how far a colour lies inside three planes through black, over its value."""

    one: Any
    two: Any
    three: Any
    """Each holds the weights of blue, green and red. A weighted sum must fit 16 bits."""
    noise: Any
    """This is subtracted for each level by which the value is below `NOISY_BELOW`."""
    gain: Any

    def apply(self, *colour: Value) -> Value:
        value, _ = _value_and_spread(colour)
        one, two, three = (_weighed(colour, weights) for weights in self[:3])
        doubt = saturating_subtract(NOISY_BELOW, value).astype(np.int16) * self.noise
        inside = saturating_subtract(minimum(minimum(one, two), three), doubt)
        likeness = Variable(constant(0, np.uint8, inside.lanes))
        with when(maximum(inside, 0).any()):  # Most blocks hold only other colours, and need no division.
            likeness.value = _byte(
                _real(inside) * self.gain * reciprocal(_real(value.astype(np.int16) + DARK))
            )
        return likeness.value


class Neutral(NamedTuple):
    """Returns 128 or more for a grey whose value lies between two levels."""

    darkest: Any
    brightest: Any
    tint: Any
    """The spread may be this many 128ths of the value, plus `noise` levels."""
    noise: Any

    def apply(self, *colour: Value) -> Value:
        value, spread = (part.astype(np.int16) for part in _value_and_spread(colour))
        greyness = ((value * self.tint) >> 7) + self.noise - spread
        inside = minimum(minimum(value - self.darkest, self.brightest - value), greyness * 2)
        return minimum(maximum(inside * 2 + 128, 0), 255).astype(np.uint8)


class HsvBox(NamedTuple):
    """Returns 255 inside bounds in OpenCV's HSV units, and 0 outside.

    It needs no division, because the colours of one hue lie on a plane through the greys.
    """

    first_side: Any
    last_side: Any
    """Each side weights R - G and B - G. Both sums exceed `edge` in a wedge of up to half of all hues."""
    edge: Any
    outside: Any
    """If this is true, the box holds the hues outside that wedge."""
    saturations: Any
    values: Any

    def apply(self, *colour: Value) -> Value:
        value, spread = _value_and_spread(colour)
        is_lit = value - self.values[0] <= self.values[1] - self.values[0]
        top, (least, most) = maximum(value, 1).astype(np.uint16), self.saturations
        # Below the least saturation, the unsigned difference wraps around, and so exceeds any span.
        is_vivid = spread.astype(np.uint16) * 255 + (top >> 1) - top * least < top * (most + 1 - least)
        blue, green, red = (channel.astype(np.int16) for channel in colour)
        first, last = ((red - green) * side[0] + (blue - green) * side[1] for side in self[:2])
        has_hue = (minimum(first, last) > self.edge) ^ self.outside
        return where(is_lit & is_vivid & has_hue, 255, 0, np.uint8)


class HsvMargin(NamedTuple):
    """Returns 128 at a bound of the box, and one more for each unit inside. Open bounds do not count."""

    box: Any
    middle_hue: Any
    hue_reach: Any

    def apply(self, *colour: Value) -> Value:
        value, spread = map(_real, _value_and_spread(colour))
        blue, green, red = map(_real, colour)
        sixths = where(green >= value, blue - red + 2 * spread, red - green + 4 * spread)
        turn = abs(where(red >= value, green - blue, sixths) * 30 / maximum(spread, 1) - self.middle_hue)
        margin = self.hue_reach - minimum(turn, abs(180 - turn))
        saturation = spread * 255 / maximum(value, 1)
        for level, (least, most) in ((saturation, self.box.saturations), (value, self.box.values)):
            margin = minimum(margin, where(least > 0, level - least + 0.5, 255))
            margin = minimum(margin, where(most < 255, most - level + 0.5, 255))
        graded = _byte(margin + 128)
        return where(self.box.apply(*colour) > 0, maximum(graded, 128), minimum(graded, 127))


def _value_and_spread(colour: tuple[Value, ...]) -> tuple[Value, Value]:
    blue, green, red = colour
    value = maximum(maximum(blue, green), red)
    return value, value - minimum(minimum(blue, green), red)


def _weighed(colour: tuple[Value, ...], weights: Any) -> Value:
    blue, green, red = (
        channel.astype(np.int16) * weight for channel, weight in zip(colour, weights, strict=True)
    )
    return blue + green + red


def _real(value: Value) -> Value:
    return value.astype(np.int32).astype(np.float32)


def _byte(level: Value) -> Value:
    return minimum(maximum(level.astype(np.int32), 0), 255).astype(np.uint8)
