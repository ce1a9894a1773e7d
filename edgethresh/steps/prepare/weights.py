"""A weighted sum of shape and colour. Earlier releases taught it, and their recipes must keep their masks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from edgethresh.kernels import colour
from edgethresh.methods.method import Method
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import number, numbers
from edgethresh.steps.prepare.shape_sum import NAMES, ShapeSum
from edgethresh.steps.step import Preparation, colours_for
from edgethresh.steps.values import Plane

COLOUR_NAMES = ("red-green", "yellow-blue", "saturation")
_LIMITS = {"minimum": -1e6, "maximum": 1e6}


class Weights(Preparation):
    weights = numbers(
        NAMES,
        "The weights of the picture's features at five scales, in recipes taught by earlier releases.",
        **_LIMITS,
    )
    colour_weights = numbers(
        COLOUR_NAMES,
        "The red-green, yellow-blue and saturation weights of such a recipe.",
        needs="weights",
        **_LIMITS,
    )
    weights_offset = number(
        128.0, "This level is added to the weighted sum.", -1e6, 1e6, slider=(-255, 255), needs="weights"
    )
    weights_contrast = number(
        0.1,
        "The weighted features are divided by the frame's contrast, or by this if it is greater.",
        0.001,
        100,
        slider=(0.01, 2),
        needs="weights",
    )

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        return method.family != "colour"

    def is_on(self) -> bool:
        return self.weights is not None

    def needs_colour(self) -> bool:
        return any(self.colour_weights or ())

    def apply(self, plane: Plane, view: View) -> None:
        assert self.weights
        tint, offset, out = None, self.weights_offset + 0.5, view.scratch("weighted")
        if self.colour_weights and self.needs_colour():
            colours = colours_for("colour_weights", view)
            tint = colours.to_plane(_halved_sum(self.colour_weights), view.scratch("tint"))
            offset -= 256
            plane.may_show_more = True
        ShapeSum(plane.pixels, view.workspace).write(self.weights, self.weights_contrast, out, offset, tint)
        plane.pixels = out


def _halved_sum(weights: Sequence[float]) -> Any:
    """Returns the formula for 128 plus half the colours' weighted sum. Halved, it fits in a byte."""
    red_green, yellow_blue, saturation = weights
    green, red = yellow_blue / 2 - red_green, yellow_blue / 2 + red_green
    scale = 124 / (max(abs(yellow_blue), abs(green), abs(red)) + abs(saturation))
    whole_green, whole_red = round(green * scale), round(red * scale)
    spread = round(saturation * scale)
    return colour.formulas.Chroma(
        -whole_green - whole_red, whole_green, whole_red, spread, 0.5 / scale, 128.5
    )
