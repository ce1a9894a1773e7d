"""Puts the frame upright: it is rotated, and then flipped."""

from dataclasses import replace

from edgethresh.pictures.geometry import Geometry
from edgethresh.settings.declaring import choice, whole
from edgethresh.steps.step import Framing


class Turn(Framing):
    group = "input"
    rotate = whole(
        0,
        "Turn the frame clockwise by this many degrees.",
        -270,
        270,
        step=90,
        slider=(0, 270),
        of_camera=True,
    )
    flip = choice(
        None, "Mirror the frame, after rotate has turned it.", "horizontal", "vertical", of_camera=True
    )

    def is_on(self) -> bool:
        return bool(self.rotate or self.flip)

    def adjust(self, geometry: Geometry) -> Geometry:
        angle = self.rotate % 360
        reverses_x = (angle in (90, 180)) != (self.flip == "horizontal")
        reverses_y = (angle >= 180) != (self.flip == "vertical")
        return replace(geometry, swaps_axes=angle in (90, 270), reversed_axes=(reverses_x, reverses_y))
