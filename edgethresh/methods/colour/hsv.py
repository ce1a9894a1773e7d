"""A box in OpenCV's HSV."""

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
    summary = "White inside bounds of hue, saturation and brightness, in OpenCV's units."
    use = "Bounds that you have from OpenCV or PhotonVision, under steady light."
    makes_plane = True
    # 180 is no hue, but many tutorials end red there.
    hue = wholes(_BOUNDS, "Hues from 0 to 179. A low above the high wraps through red.", 0, _HUES)
    saturation = wholes(_BOUNDS, "Saturations from 0 to 255.", 0, 255)
    brightness = wholes(_BOUNDS, "Brightnesses (OpenCV's value) from 0 to 255.", 0, 255)

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self._is_steadied = bool(given.get("deadband"))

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
        holds_grey = -start % _HUES < span  # whose hue is 0
        ranges = self.saturation or (0, 255), self.brightness or (0, 255)
        box = colour.formulas.HsvBox(*sides, -int(holds_grey), outside, *ranges)
        if not self._is_steadied:
            return box
        return colour.formulas.HsvMargin(box, (low + (hues - 1) / 2) % _HUES, hues / 2 if span else 255.0)


def _edge_before(hue: int) -> tuple[int, int]:
    """Red and blue, less green, of a colour half a unit before `hue`."""
    red, green, blue = (round(60 * part) for part in colorsys.hsv_to_rgb((hue - 0.5) / _HUES % 1, 1, 1))
    return red - green, blue - green
