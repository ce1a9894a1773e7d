"""A plane that is bright on the things that teaching was shown: a weighted sum of shape and colour."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from edgethresh.kernels import colour
from edgethresh.methods.method import Method
from edgethresh.settings.declaring import number, numbers
from edgethresh.steps.plane.colours import ColourReader
from edgethresh.steps.prepare.shape_sum import NAMES, ShapeSum
from edgethresh.steps.step import Preparation
from edgethresh.workpiece import Workpiece

COLOUR_NAMES = ("red-green", "yellow-blue", "saturation")
_LIMITS = {"minimum": -1e6, "maximum": 1e6}


class Weights(Preparation):
    weights = numbers(
        NAMES, "Weights of the picture's shape at five scales, as teaching fits them.", **_LIMITS
    )
    colour_weights = numbers(COLOUR_NAMES, "Those of its colour.", needs="weights", **_LIMITS)
    weights_offset = number(128.0, "Added to their sum.", -1e6, 1e6, slider=(-255, 255), needs="weights")
    weights_contrast = number(
        0.1,
        "Shape is divided by the frame's contrast, or by this if that is less.",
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

    def start(self, given: Mapping[str, Any]) -> None:
        self._reader = ColourReader("colour_weights", given, self.method)

    def run(self, piece: Workpiece) -> None:
        assert self.weights
        tint, offset, out = None, self.weights_offset + 0.5, piece.scratch("weighted")
        if self.colour_weights and self.needs_colour():
            tint = self._reader.read(piece).to_plane(_halved_sum(self.colour_weights), piece.scratch("tint"))
            offset -= 256
        ShapeSum(piece.plane, piece.workspace).write(self.weights, self.weights_contrast, out, offset, tint)
        piece.plane = out


def _halved_sum(weights: Sequence[float]) -> Any:
    """About 128. Halved, so that a byte holds all that can matter to the plane."""
    red_green, yellow_blue, saturation = weights
    green, red = yellow_blue / 2 - red_green, yellow_blue / 2 + red_green
    scale = 124 / (max(abs(yellow_blue), abs(green), abs(red)) + abs(saturation))
    whole_green, whole_red = round(green * scale), round(red * scale)
    spread = round(saturation * scale)
    return colour.formulas.Chroma(
        -whole_green - whole_red, whole_green, whole_red, spread, 0.5 / scale, 128.5
    )
