"""Shows any method one channel of a colour picture, in place of its brightness."""

from __future__ import annotations

from typing import Any

from edgethresh.kernels import colour
from edgethresh.lazy import np
from edgethresh.pictures.colours import Colours
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import choice
from edgethresh.state.stream import StreamState
from edgethresh.steps.plane.colour_plane import ColourPlane

_PICKED = ("blue", "green", "red")
# The weights of blue, green and red, and what a grey pixel becomes.
_OPPOSED = {"excess-green": (-1, 2, -1, 0), "red-green": (0, -2, 2, 128), "yellow-blue": (-2, 1, 1, 128)}


class Channel(ColourPlane):
    setting = "channel"
    channel = choice(
        "luma", "Threshold this channel of a colour picture.", "luma", *_PICKED[::-1], "saturation", *_OPPOSED
    )

    def is_on(self) -> bool:
        return self.channel != "luma"

    def fill(self, plane: np.ndarray, colours: Colours, view: View, state: StreamState) -> None:
        colours.to_plane(self._formula(), plane)

    def _formula(self) -> Any:
        if self.channel in _PICKED:
            return colour.formulas.Pick(_PICKED.index(self.channel))
        if self.channel not in _OPPOSED:
            return colour.formulas.Saturation()
        blue, green, red, grey = _OPPOSED[self.channel]
        return colour.formulas.Chroma(blue, green, red, 0, (255 - grey) / 2, grey + 0.5)
