"""Defines which pixels each colour takes in, whether it is named or sampled.

A pixel's *strength* is its chroma over its brightness plus 32: 0 for grey, and about 0.9 for a pure hue.
A colour takes in a wedge of hues, from some strength up.
"""

import colorsys
import math
from functools import lru_cache
from typing import NamedTuple

Weights = tuple[float, float, float]
"""The weights of blue, green and red in a sum."""
Sides = tuple[Weights, Weights, Weights]
"""The sums that bound a wedge: its two edges in hue, and a limit on strength."""

_DARK = 32
"""The same as `kernels.colour.formulas.DARK`, which cannot be imported without loading Numba."""
STEEPNESS = 4.0
"""From a named wedge's edge inward, the strength rises as this many times the sine of the angle."""
_PALEST_HUE = 0.1
"""A sampled colour of less strength is taken for a grey."""
_PALE, _VIVID = 0.3, 0.62
"""Between these strengths, a sampled colour's wedge narrows from 52 to 30 degrees on each side."""
_STRONGEST = 3.0
"""A pixel that is about this many times as strong as the sample is another colour, as red is to pink."""


class Hue(NamedTuple):
    """A colour that has a hue, unlike white, grey and black."""

    sides: Sides
    """A pixel's strength in this colour is the least of the three weighted sums, over its brightness."""
    sure: float
    """A pixel of this strength is of this colour, unless it belongs to a duller background."""
    share: float
    """Where some pixels are sure, the threshold lies at this share of the strongest ones' strength."""
    highest_threshold: float
    degrees: float
    """The wedge's middle hue."""
    sample: tuple[int, int, int] | None = None
    """The blue, green and red of a sampled colour."""
    is_pale: bool = False
    """The colour is pale by definition, as pink is, so no background is ruled out for being dull."""


class Grey(NamedTuple):
    """A range of greys, between two levels of brightness."""

    darkest: float
    brightest: float
    tint: float
    """The channels may differ by this share of the brightness."""
    noise: float
    """They may also differ by this many levels."""


# The first and the last hue in degrees, then `sure` and `share`. Neighbours overlap, since each side slopes.
_NAMED_HUES = {
    "red": (-27, 18, 0.33, 0.5),
    "orange": (12, 51, 0.38, 0.6),
    "yellow": (40, 73, 0.25, 0.5),
    "green": (66, 168, 0.15, 0.36),
    "cyan": (160, 204, 0.17, 0.4),
    "blue": (194, 261, 0.3, 0.4),  # Shade under an open sky is a weak blue.
    "purple": (253, 316, 0.17, 0.4),
    "pink": (308, 378, 0.13, 0.4),
}
_NOT_RED: Weights = (1.0, 0.0, -0.4)
"""Pink has the same hues as red, but its blue is over two fifths of its red."""


def colour_of(name: str, tolerance: float) -> Hue | Grey:
    """Returns the definition of a colour's name or #rrggbb, which must have been checked."""
    if name in _NAMED_HUES:
        return _named(name, tolerance)
    if name == "white":
        return Grey(255 - 85 * tolerance**0.5, 511, 0.18 * tolerance, 6)
    if name == "black":
        return Grey(-255, 60 * tolerance**0.5, 0.15 * tolerance, 18)
    red, green, blue = bytes.fromhex(name[1:])
    degrees, chroma = hue_and_chroma(blue, green, red)
    value = max(red, green, blue)
    strength = chroma / (value + _DARK)
    if strength < _PALEST_HUE or value - min(red, green, blue) < 12:
        reach = (0.2 * value + 14) * tolerance
        return Grey(value - reach, value + reach, (strength + 0.1) * tolerance, 10)
    return _sampled((blue, green, red), degrees, strength, tolerance)


def hue_and_chroma(blue: float, green: float, red: float) -> tuple[float, float]:
    """Returns the hue in degrees from red, between -180 and 180, and the chroma in levels."""
    across, up = red - (green + blue) / 2, (green - blue) * math.sqrt(0.75)
    return math.degrees(math.atan2(up, across)), math.hypot(across, up)


def saturation_channels(degrees: float) -> tuple[Weights, Weights]:
    """Returns the weights of `high` and `low`, for which 1 - low / high is the saturation around a hue.

    They pick the largest and the smallest channel, as in HSV. Near a primary or a secondary colour two
    channels take turns at that, so they are averaged.
    """
    pure = colorsys.hsv_to_rgb(degrees / 360 % 1, 1, 1)[::-1]
    high = [max(level - 0.7, 0) for level in pure]
    low = [max(0.3 - level, 0) for level in pure]
    return _scaled(high, 1 / sum(high)), _scaled(low, 1 / sum(low))


def _named(name: str, tolerance: float) -> Hue:
    first, last, sure, share = _NAMED_HUES[name]
    middle, half = (first + last) / 2, min((last - first) / 2 * tolerance**0.5, 85)
    sides = (*_edges(middle, half, STEEPNESS), along(middle))
    if name == "pink":
        sides = (sides[0], _NOT_RED, along(middle + half - 90, 1.7))
    ease = tolerance**-0.5
    return Hue(sides, sure * ease, share * ease, 1.3 * sure * ease, middle, is_pale=name == "pink")


def _sampled(sample: tuple[int, int, int], degrees: float, strength: float, tolerance: float) -> Hue:
    """A pale colour varies widely in hue and strength, so it gets a wide wedge. A vivid one varies little."""
    vividness = min(max((strength - _PALE) / (_VIVID - _PALE), 0), 1)
    half, share = min((52 - 22 * vividness) * tolerance**0.5, 85), 0.3 + 0.36 * vividness
    edges, ease = _edges(degrees, half, 1 / math.sin(math.radians(half))), tolerance**-0.5
    brightest = sample.index(max(sample))
    blue, green, red = (
        _STRONGEST * strength / ease * (channel == brightest) - weight
        for channel, weight in enumerate(along(degrees))
    )
    sure, highest = 0.5 * strength * ease, 1.15 * share * strength * ease
    return Hue((*edges, (blue, green, red)), sure, share * ease, highest, degrees, sample)


def _edges(middle: float, half: float, steepness: float) -> tuple[Weights, Weights]:
    """Returns the two sums that are zero at a wedge's edges, and positive inside it."""
    return along(middle - half + 90, steepness), along(middle + half - 90, steepness)


@lru_cache
def along(degrees: float, length: float = 1.0) -> Weights:
    """Returns the weights that project a pixel's chroma onto the direction of a hue."""
    return _scaled([math.cos(math.radians(degrees - own)) for own in (240, 120, 0)], length)


def _scaled(weights: list[float], factor: float) -> Weights:
    blue, green, red = weights
    return blue * factor, green * factor, red * factor
