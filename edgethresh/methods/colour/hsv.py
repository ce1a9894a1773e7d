"""The `hsv` method selects a box in OpenCV's HSV space."""

import colorsys
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.kernels import colour
from edgethresh.methods.colour.method import ColourMethod
from edgethresh.settings.declaring import wholes

_HUES = 180
_BOUNDS = ("low", "high")


class Hsv(ColourMethod):
    name = "hsv"
    summary = "A pixel is white if its hue, saturation and brightness are in range, in OpenCV's units."
    use = "Use it under steady light, with ranges that you have from OpenCV or PhotonVision."
    makes_plane = True
    # OpenCV's hues end at 179, but 180 is accepted because many tutorials end red there.
    hue = wholes(
        _BOUNDS,
        "White pixels have a hue in this range, within 0 to 179. A low above the high wraps through red.",
        0,
        _HUES,
    )
    saturation = wholes(_BOUNDS, "White pixels have a saturation in this range, within 0 to 255.", 0, 255)
    brightness = wholes(
        _BOUNDS, "White pixels have a brightness (OpenCV's V) in this range, within 0 to 255.", 0, 255
    )

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self._has_deadband = bool(given.get("deadband"))

    def check(self) -> None:
        for name, bounds in (("saturation", self.saturation), ("brightness", self.brightness)):
            if bounds and bounds[0] > bounds[1]:
                raise SettingError(f"{name} must rise, as in {bounds[::-1]}, not {bounds}.", name)

    @cached_property
    def plane_formula(self) -> Any:
        low, high = self.hue or (0, _HUES)
        hues = min(high, _HUES - 1) + 1 - low + _HUES * (low > high)
        outside = hues > _HUES // 2
        start, span = (low + hues, _HUES - hues) if outside else (low, hues)
        (red, blue), (last_red, last_blue) = _edge_before(start), _edge_before(start + span)
        sides = ((blue, -red), (-last_blue, last_red)) if span else ((0, 0), (0, 0))
        holds_grey = -start % _HUES < span  # OpenCV gives grey a hue of 0
        ranges = self.saturation or (0, 255), self.brightness or (0, 255)
        box = colour.formulas.HsvBox(*sides, -int(holds_grey), outside, *ranges)
        if not self._has_deadband:
            return box
        return colour.formulas.HsvMargin(box, (low + (hues - 1) / 2) % _HUES, hues / 2 if span else 255.0)


def _edge_before(hue: int) -> tuple[int, int]:
    """Returns red - green and blue - green of the colour whose hue is half a unit below `hue`."""
    red, green, blue = (round(60 * part) for part in colorsys.hsv_to_rgb((hue - 0.5) / _HUES % 1, 1, 1))
    return red - green, blue - green
