"""What each colour, named or sampled, takes in.

A colour's *strength* is its chroma over its brightness: 0 for grey, and about 0.9 for a pure hue.
"""

import math
from typing import NamedTuple

Weights = tuple[float, float, float]
"""Of blue, green and red."""

_DARK = 32
_STEEPNESS = 4.0
_PALEST_HUE = 0.1
"""A sampled colour of less strength is taken for a grey."""
_PALE, _VIVID = 0.3, 0.62
_STRONGEST = 3.0


class Hue(NamedTuple):
    sides: tuple[Weights, Weights, Weights]
    """A pixel's strength in this hue is the least of the three weighted sums, over its brightness."""
    sure: float
    """The strength that is this colour whatever else the frame holds."""
    share: float
    """Where some pixels are sure, the cut lies at this share of the strongest ones."""
    highest_cut: float
    ignores_cast: bool = False


class Grey(NamedTuple):
    darkest: float
    brightest: float
    tint: float
    """The spread of the channels that it allows, over the brightness."""
    noise: float
    """The same in levels."""


# From hue, to hue, in degrees; the sure strength; the share. Neighbours overlap, as each side slopes.
_NAMED_HUES = {
    "red": (-27, 18, 0.33, 0.5),
    "orange": (13, 49, 0.38, 0.6),
    "yellow": (40, 73, 0.25, 0.5),
    "green": (66, 168, 0.15, 0.36),
    "cyan": (160, 204, 0.17, 0.4),
    "blue": (194, 261, 0.3, 0.4),  # shade under an open sky is a weak blue
    "purple": (253, 316, 0.17, 0.4),
    "pink": (308, 378, 0.13, 0.4),
}
_NOT_RED: Weights = (1.0, 0.0, -0.4)
"""Pink shares red's hues, but keeps over two fifths of its blue."""


def colour_of(name: str, tolerance: float) -> Hue | Grey:
    """`name` has been checked: it is one of the names, or #rrggbb."""
    if name in _NAMED_HUES:
        return _named(name, tolerance)
    if name == "white":
        return Grey(255 - 85 * tolerance**0.5, 511, 0.18 * tolerance, 6)
    if name == "black":
        return Grey(-255, 60 * tolerance**0.5, 0.15 * tolerance, 18)
    red, green, blue = bytes.fromhex(name[1:])
    across, up = red - (green + blue) / 2, (green - blue) * math.sqrt(0.75)
    value = max(red, green, blue)
    strength = math.hypot(across, up) / (value + _DARK)
    if strength < _PALEST_HUE or value - min(red, green, blue) < 12:
        reach = (0.2 * value + 14) * tolerance
        return Grey(value - reach, value + reach, (strength + 0.1) * tolerance, 10)
    return _sampled(
        math.degrees(math.atan2(up, across)), strength, (blue, green, red).index(value), tolerance
    )


def _named(name: str, tolerance: float) -> Hue:
    first, last, sure, share = _NAMED_HUES[name]
    middle, half = (first + last) / 2, min((last - first) / 2 * tolerance**0.5, 85)
    sides = (*_sides(middle, half, _STEEPNESS), _along(middle))
    if name == "pink":
        sides = (sides[0], _NOT_RED, _along(middle + half - 90, 1.7))
    ease = tolerance**-0.5
    return Hue(sides, sure * ease, share * ease, 1.3 * sure * ease, ignores_cast=True)


def _sampled(hue: float, strength: float, brightest: int, tolerance: float) -> Hue:
    """A pale colour varies widely in hue and strength. A vivid one varies little, and has rivals."""
    vividness = min(max((strength - _PALE) / (_VIVID - _PALE), 0), 1)
    half, share = min((52 - 22 * vividness) * tolerance**0.5, 85), 0.3 + 0.36 * vividness
    sides, ease = _sides(hue, half, 1 / math.sin(math.radians(half))), tolerance**-0.5
    # Far stronger is another colour too, as red is to pink.
    blue, green, red = (
        _STRONGEST * strength / ease * (channel == brightest) - weight
        for channel, weight in enumerate(_along(hue))
    )
    return Hue(
        (*sides, (blue, green, red)), 0.5 * strength * ease, share * ease, 1.15 * share * strength * ease
    )


def _sides(middle: float, half: float, steepness: float) -> tuple[Weights, Weights]:
    return _along(middle - half + 90, steepness), _along(middle + half - 90, steepness)


def _along(hue: float, length: float = 1.0) -> Weights:
    blue, green, red = (length * math.cos(math.radians(hue - own)) for own in (240, 120, 0))
    return blue, green, red
