"""Tells a vivid thing from a duller background of a like hue, such as an orange ball from a wooden floor.

The pixels that the colour would take in are grouped by saturation, which shade does not change. A large,
dull group is background, and the colour then starts at a saturation above it.
"""

from __future__ import annotations

import math
from functools import cached_property
from operator import mul
from typing import NamedTuple

from edgethresh import kernels
from edgethresh.lazy import np
from edgethresh.steps.plane.hues import STEEPNESS, Hue, Weights, hue_and_chroma, saturation_channels

_GROUPED, _NEARLY_WHITE = 0.35, 0.85
"""These shares of the threshold are the strengths from which pixels are grouped, and are nearly white."""
_LEAST_SHOWING = 0.05
"""A group with a smaller share of nearly white pixels does no harm, and is left alone."""

# All saturations run from 0 to 1. A group's cover is its share of the pixels that are no more saturated.
_LEAST_PIXELS = 3
_LEAST_STEP = 0.1
"""A group is a separate, more vivid thing if its saturation is higher by this much."""
_LEAST_COVER_ALONE, _LEAST_COVER_BESIDE_THING = 0.2, 0.1
"""A background needs this much cover, or less where a more vivid thing is in view."""

_EARTH_HUES = (4, 14, 35, 50, 56)
_EARTH_SATURATIONS = (0.38, 0.83, 0.83, 0.56, 0.25)
"""The highest saturation of wood, cardboard, skin and sand at those hues, allowing for a warm lamp."""
_BRIGHT_LEVELS, _BRIGHT_ALLOWANCE = (205, 240), 0.1
"""Brown is dark orange. So between these levels of brightness, that saturation falls by this much."""
_SMALL_ALLOWANCE = 0.1
"""It also falls by up to this much for a group that covers little, since that may be a thing."""
_VIVID_SAMPLE = 0.7
"""A sample above this saturation that is no earth tone leaves out every duller earth tone."""

_OTHER_STEP = 0.3
"""Outside the earth hues, a background must be this much duller than the sample or a vivid thing."""
_VIVID, _DULL = 0.55, 0.45
"""For a name, it must also be below the second saturation, and the thing above the first."""

_DEVIATIONS, _LEAST_MARGIN = 3.5, 0.08
"""The colour starts this many standard deviations above the background, and at least this far above."""
_MOST_OF_THE_WAY = 0.65
"""But it starts no further than this share of the way from the background to the thing."""
_UNSEEN_THING = 0.95
"""A named thing is taken to have this saturation while none is in view."""


class _Group(NamedTuple):
    pixels: float
    saturation: float
    deviation: float
    blue: float
    green: float
    red: float
    showing: float
    """The share of its pixels that are white or nearly so."""


class DullBackground:
    """Finds, for one colour, the saturation that leaves a frame's dull background out."""

    def __init__(self, hue: Hue, tolerance: float) -> None:
        self._high, self._low = saturation_channels(hue.degrees)
        self._strictness = -0.1 * math.log2(tolerance)  # how much more saturated a background may be
        self._sampled: float | None = None
        self._is_sample_vivid = False
        if hue.sample:
            high, low = (sum(map(mul, weights, hue.sample)) for weights in (self._high, self._low))
            self._sampled = 1 - low / high
            self._is_sample_vivid = self._sampled > _VIVID_SAMPLE and not _is_earth_tone(
                hue.sample, 0, 1, False
            )

    @cached_property
    def _channels(self) -> np.ndarray:
        return np.array((self._high, self._low))

    def least_saturation(self, pixels: np.ndarray, strengths: np.ndarray, threshold: float) -> float | None:
        """Returns None if no background would show in a mask with this threshold of strength."""
        survey = kernels.colour.survey
        rows, grouped, showing = np.empty(survey.MODES_SHAPE), _GROUPED * threshold, _NEARLY_WHITE * threshold
        count = survey.saturation_modes(
            pixels, strengths, int(255 * grouped), int(255 * showing), self._channels, rows
        )
        remaining = len(strengths)
        more_vivid: list[float] = []
        for group in map(_Group._make, rows[:count].tolist()):
            if group.pixels < _LEAST_PIXELS:
                continue
            thing = next((each for each in more_vivid if each >= group.saturation + _LEAST_STEP), None)
            if self._is_background(group, group.pixels / remaining, thing):
                room = max((thing or self._sampled or _UNSEEN_THING) - group.saturation, _LEAST_STEP)
                margin = max(_DEVIATIONS * group.deviation, _LEAST_MARGIN)
                return group.saturation + min(margin, _MOST_OF_THE_WAY * room)
            more_vivid.insert(0, group.saturation)
            remaining -= int(group.pixels)
        return None

    def side(self, saturation: float, threshold: float) -> Weights:
        """Returns the side of a wedge on which pixels reach the threshold at about this saturation."""
        blue, green, red = (
            STEEPNESS * ((1 - saturation) * high - low) + threshold * high
            for high, low in zip(self._high, self._low, strict=True)
        )
        return blue, green, red

    def _is_background(self, group: _Group, cover: float, thing: float | None) -> bool:
        """`thing` is the saturation of the next more vivid group, if one stands apart."""
        if group.showing < _LEAST_SHOWING or cover < (
            _LEAST_COVER_BESIDE_THING if thing else _LEAST_COVER_ALONE
        ):
            return False
        saturation, sampled = group.saturation - self._strictness, self._sampled
        is_earth = _is_earth_tone((group.blue, group.green, group.red), self._strictness, cover, bool(thing))
        if sampled is None:
            is_outshone = thing is not None and thing > max(_VIVID, saturation + _OTHER_STEP)
            return is_earth or (is_outshone and saturation < _DULL and cover > 0.5)
        if not is_earth:
            return saturation < sampled - _OTHER_STEP
        if self._is_sample_vivid:
            return saturation < sampled - 0.02  # No click on an earth tone gives such a sample.
        if thing and abs(thing - sampled) < sampled - saturation:
            return True
        # A pale surface varies more, so a click on it may land further from its mean.
        return saturation < sampled - max(0.07, 0.45 * (1 - sampled))


def _is_earth_tone(colour: tuple[float, ...], strictness: float, cover: float, is_beside_thing: bool) -> bool:
    """Returns whether a blue, green and red could be wood, cardboard, skin or sand."""
    degrees, value = hue_and_chroma(*colour)[0], max(colour)
    if not _EARTH_HUES[0] < degrees < _EARTH_HUES[-1]:
        return False
    highest = np.interp(degrees, _EARTH_HUES, _EARTH_SATURATIONS) + strictness
    if not is_beside_thing:
        highest -= np.interp(value, _BRIGHT_LEVELS, (0, _BRIGHT_ALLOWANCE))
        highest -= np.interp(cover, (_LEAST_COVER_ALONE, 0.7), (_SMALL_ALLOWANCE, 0))
    return bool(1 - min(colour) / value < highest)
