"""The plane of likeness to one or several colours, scaled so that the colour starts at level 128."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from edgethresh import kernels
from edgethresh.lazy import np
from edgethresh.methods.method import Method
from edgethresh.pictures.colours import Colours
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import colours, number
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory, StreamState
from edgethresh.steps.plane.colour_plane import ColourPlane
from edgethresh.steps.plane.hues import Grey, Hue, colour_of

_SAMPLE_SHAPE = (30, 40)
_ENOUGH_SAMPLES = 3
_MOST_CAST = math.log(1.2)
_SURFACE = (math.log(1.7), math.log(2.5))
"""A median whose channels differ by more than this is less and less a cast, and more a coloured thing."""
_DARK_NOISE = 0.4
_STREAM_GAIN = 0.25


class _RunningAverages(Memory):
    """The colour cast and each colour's cut, averaged over recent frames so that the mask does not jump."""

    depends_on = Stage.PLANE

    def __init__(self) -> None:
        self._averages: dict[object, Any] = {}

    def update(self, key: object, value: Any) -> Any:
        """Moves the average called `key` toward `value`, and returns it."""
        before = self._averages.get(key, value)
        self._averages[key] = average = before + (value - before) * _STREAM_GAIN
        return average


class Likeness(ColourPlane):
    setting = "colour"
    colour = colours("Find these colours, in sun or shade.")
    colour_tolerance = number(
        1.0, "Above 1 takes in more shades, and below 1 fewer.", 0.1, 10, slider=(0.25, 4), needs="colour"
    )

    def __init__(self, given: Mapping[str, Any], method: Method) -> None:
        super().__init__(given, method)
        self._wanted = [colour_of(name, self.colour_tolerance) for name in self.colour]

    def is_on(self) -> bool:
        return bool(self.colour)

    def fill(self, plane: np.ndarray, colours: Colours, view: View, state: StreamState) -> None:
        averages = state.recall(_RunningAverages)
        picked = colours.to_bgr(_SAMPLE_SHAPE)
        sample = Colours(picked.reshape(1, -1, 3), view.workspace, name="sample rows")
        cast = averages.update("cast", _cast_of(picked))
        for index, wanted in enumerate(self._wanted):
            if isinstance(wanted, Grey):
                formula: Any = _neutral(wanted)
            else:
                wedge = _wedge(wanted, cast)
                strengths = sample.to_plane(wedge, np.empty(sample.shape, np.uint8))
                cut = averages.update(index, _cut_of(wanted, strengths))
                formula = wedge._replace(gain=wedge.gain / (2 * cut))
            colours.to_plane(formula, plane, add=index > 0)


def _cast_of(picked: np.ndarray) -> np.ndarray:
    """The logarithm of what the light multiplies each channel by, going by the frame's median."""
    shares = np.empty(3)
    kernels.colour.planes.usual_tint(picked.reshape(-1, 3), shares)
    logs = [math.log(share) for share in shares.tolist()]
    spread, mean = max(logs) - min(logs), sum(logs) / 3
    belief = min(max((_SURFACE[1] - spread) / (_SURFACE[1] - _SURFACE[0]), 0), 1)
    return np.array([(log - mean) * belief * _MOST_CAST / max(spread, _MOST_CAST) for log in logs])


def _wedge(hue: Hue, cast: np.ndarray) -> Any:
    """At a gain that makes a strength of 1 level 255."""
    sides = np.array(hue.sides)
    if hue.ignores_cast:
        # A cast away from the hue may be only a coloured ground, and grey on it must not gain that hue.
        sides *= np.exp(-cast * (1.0 if sides[2] @ cast > 0 else 0.25))
    scale = 126 / max(max(sum(w for w in s if w > 0), -sum(w for w in s if w < 0)) for s in sides.tolist())
    one, two, three = map(tuple, np.rint(sides * scale).astype(int).tolist())
    return kernels.colour.formulas.Wedge(one, two, three, round(_DARK_NOISE * scale), 255 / scale)


def _cut_of(hue: Hue, strengths: np.ndarray) -> float:
    sure = np.sort(strengths[strengths > 255 * hue.sure])
    if not sure.size:
        return hue.sure
    cut = min(max(hue.share * int(sure[int(0.9 * sure.size)]) / 255, hue.sure / 2), hue.highest_cut)
    return hue.sure + (cut - hue.sure) * min(sure.size / _ENOUGH_SAMPLES, 1)


def _neutral(grey: Grey) -> Any:
    tint = min(round(128 * grey.tint), 128)
    return kernels.colour.formulas.Neutral(
        round(grey.darkest), round(grey.brightest), tint, round(grey.noise)
    )
