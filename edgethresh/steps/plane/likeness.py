"""Makes the plane for `colour`: each pixel's likeness to the colours, which start at level 128."""

from __future__ import annotations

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
from edgethresh.steps.plane.colour_cast import correct_for_cast, estimate_cast
from edgethresh.steps.plane.colour_plane import ColourPlane
from edgethresh.steps.plane.dull_background import DullBackground
from edgethresh.steps.plane.hues import Grey, Hue, Sides, colour_of

_SAMPLE_SHAPE = (30, 40)
"""The scene is judged by this many rows and columns of pixels."""
_ENOUGH_SAMPLES = 3
"""With fewer sure pixels than this, the threshold adapts only in part."""
_DARK_NOISE = 0.4
"""A pixel's chroma is reduced by this many levels for each level by which it is too dark to trust."""
_AVERAGING = 0.25
"""In a stream, each frame moves an average this share of the way to its own value."""
_HELD_FRAMES = 8


class _RunningAverages(Memory):
    """What each colour has adapted to, averaged over recent frames so that the mask does not jump."""

    depends_on = Stage.PLANE

    def __init__(self) -> None:
        self._averages: dict[object, float] = {}
        self._frames_absent: dict[object, int] = {}

    def update(self, key: object, value: float) -> float:
        """Moves the average called `key` toward `value`, and returns it."""
        before = self._averages.get(key, value)
        self._averages[key] = average = before + (value - before) * _AVERAGING
        return average

    def update_or_hold(self, key: object, value: float | None) -> float | None:
        """Does the same for a value that may be absent. The average outlasts it by a few frames."""
        self._frames_absent[key] = 0 if value is not None else self._frames_absent.get(key, 0) + 1
        if self._frames_absent[key] > _HELD_FRAMES:
            self._averages.pop(key, None)
        return self._averages.get(key) if value is None else self.update(key, value)


class Likeness(ColourPlane):
    setting = "colour"
    colour = colours("Find these colours, given by name or as #rrggbb, in sun or shade.")
    colour_tolerance = number(
        1.0,
        "A tolerance above 1 takes in more shades of the colour, and one below 1 takes in fewer.",
        0.1,
        10,
        slider=(0.25, 4),
        needs="colour",
    )

    def __init__(self, given: Mapping[str, Any], method: Method) -> None:
        super().__init__(given, method)
        self._wanted = [colour_of(name, self.colour_tolerance) for name in self.colour]
        self._backgrounds = {
            index: DullBackground(hue, self.colour_tolerance)
            for index, hue in enumerate(self._wanted)
            if isinstance(hue, Hue) and not hue.is_pale
        }

    def is_on(self) -> bool:
        return bool(self.colour)

    def fill(self, plane: np.ndarray, colours: Colours, view: View, state: StreamState) -> None:
        averages = state.recall(_RunningAverages)
        pixels = np.ascontiguousarray(colours.to_bgr(_SAMPLE_SHAPE).reshape(-1, 3).T)
        for index, wanted in enumerate(self._wanted):
            formula = (
                _neutral(wanted) if isinstance(wanted, Grey) else self._adapt(index, wanted, pixels, averages)
            )
            colours.to_plane(formula, plane, add=index > 0)

    def _adapt(self, index: int, hue: Hue, pixels: np.ndarray, averages: _RunningAverages) -> Any:
        """Returns the colour's formula, adapted to the scene that `pixels` were sampled from."""
        sides = hue.sides
        if not hue.sample:  # A sample was taken in the scene's own light.
            cast = estimate_cast(pixels, _strengths(pixels, sides), hue.sure)
            cast = [averages.update((index, channel), log) for channel, log in enumerate(cast)]
            sides = correct_for_cast(hue, cast)
        strengths = _strengths(pixels, sides)
        threshold = averages.update((index, "threshold"), _threshold_of(hue, strengths))
        if background := self._backgrounds.get(index):
            found = background.least_saturation(pixels, strengths, threshold)
            saturation = averages.update_or_hold((index, "saturation"), found)
            # It replaces the third side, so it is used only where it is the stricter limit. A bright pixel's
            # saturation is about 1.2 times its strength.
            if saturation and saturation > 1.2 * threshold:
                sides = (*sides[:2], background.side(saturation, threshold))
        return _wedge(sides, threshold)


def _strengths(pixels: np.ndarray, sides: Sides) -> np.ndarray:
    """Returns each pixel's strength in 255ths."""
    strengths = np.empty(pixels.shape[1], np.uint8)
    kernels.colour.survey.measure_strengths(pixels, np.array(sides, np.float32), _DARK_NOISE, strengths)
    return strengths


def _threshold_of(hue: Hue, strengths: np.ndarray) -> float:
    """Returns the strength at which the colour starts: a share of that of its strongest pixels."""
    count, strongest = kernels.colour.survey.top_decile(strengths, int(255 * hue.sure))
    threshold = min(max(hue.share * strongest / 255, hue.sure / 2), hue.highest_threshold)
    return hue.sure + (threshold - hue.sure) * min(count / _ENOUGH_SAMPLES, 1)


def _wedge(sides: Sides, threshold: float) -> Any:
    """Returns the formula with whole weights whose sums fit 16 bits. The threshold comes out at level 128."""
    # The larger of a side's positive and negative weights' totals is half of (sum of sizes + size of sum).
    scale = 252 / max(abs(b) + abs(g) + abs(r) + abs(b + g + r) for b, g, r in sides)
    one, two, three = ((round(b * scale), round(g * scale), round(r * scale)) for b, g, r in sides)
    gain = 255 / scale / (2 * threshold)
    return kernels.colour.formulas.Wedge(one, two, three, round(_DARK_NOISE * scale), gain)


def _neutral(grey: Grey) -> Any:
    tint = min(round(128 * grey.tint), 128)
    return kernels.colour.formulas.Neutral(
        round(grey.darkest), round(grey.brightest), tint, round(grey.noise)
    )
