"""Estimates the light's colour cast by the grey-world assumption, and corrects a named colour for it.

A cast is the logarithm of the light's gain in blue, green and red. The arithmetic is in plain Python,
which is faster than NumPy for three numbers.
"""

from __future__ import annotations

import math

from edgethresh import kernels
from edgethresh.lazy import np
from edgethresh.steps.plane.hues import Hue, Sides, along

_MOST_CAST = math.log(1.2)
"""A cast is corrected by at most this ratio between two channels."""
_SURFACE = (math.log(1.7), math.log(2.5))
"""Between these ratios of its channels, the median is less and less a cast, and more a coloured surface."""
_COVERED = (0.4, 0.7)
"""The same holds between these shares of sure pixels: what is left is then the colour's own paler part."""
_RED_DEGREES = 10
"""Red's wedge may narrow too. If a warm cast is only a floor of wood or brick, that keeps the floor out."""
_AWAY_SHARE = 0.25
"""Only this share of a cast away from the hue is corrected, or grey on a coloured surface would gain it."""


def estimate_cast(pixels: np.ndarray, strengths: np.ndarray, sure: float) -> list[float]:
    """Returns the cast that the median of the sampled `pixels` suggests.

    Pixels that are surely of the colour are left out, or a colour that fills the frame would pass for a cast.
    """
    shares = np.empty(3)
    others = kernels.colour.survey.median_tint(pixels, strengths, int(255 * sure), shares)
    logs = [math.log(share) for share in shares.tolist()]
    spread, mean = max(logs) - min(logs), sum(logs) / 3
    belief = _fading(spread, *_SURFACE) * _fading(1 - others / len(strengths), *_COVERED)
    gain = belief * _MOST_CAST / max(spread, _MOST_CAST)
    return [(log - mean) * gain for log in logs]


def correct_for_cast(hue: Hue, cast: list[float]) -> Sides:
    """Returns the sides of the colour's wedge for light with that cast."""
    blue, green, red = toward = along(hue.degrees)
    squared_length = 1.5  # of `toward`, at every hue
    away = min(blue * cast[0] + green * cast[1] + red * cast[2], 0) / squared_length
    gains = [math.exp((1 - _AWAY_SHARE) * away * part - log) for part, log in zip(toward, cast, strict=True)]
    one, two, three = [(b * gains[0], g * gains[1], r * gains[2]) for b, g, r in hue.sides]
    if abs(hue.degrees) < _RED_DEGREES:
        return one, two, three
    # The cast may be only a coloured background, and a thing on it must keep its hue. So an edge is moved
    # only where that takes the pure hue further into the wedge.
    least = min(toward)
    blue, green, red = blue - least, green - least, red - least
    one, two = [
        new if (new[0] - b) * blue + (new[1] - g) * green + (new[2] - r) * red > 0 else (b, g, r)
        for new, (b, g, r) in zip((one, two), hue.sides, strict=False)
    ]
    return one, two, three


def _fading(value: float, start: float, end: float) -> float:
    """Returns 1 up to `start` and 0 from `end` on, with a straight line between."""
    return min(max((end - value) / (end - start), 0), 1)
