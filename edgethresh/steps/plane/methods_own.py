"""Makes the plane for a method that reads colour itself, such as `hsv`."""

from __future__ import annotations

from edgethresh.lazy import np
from edgethresh.methods.method import Method
from edgethresh.pictures.colours import Colours
from edgethresh.pictures.view import View
from edgethresh.state.stream import StreamState
from edgethresh.steps.plane.colour_plane import ColourPlane


class MethodsOwnPlane(ColourPlane):
    setting = "method"

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        return method.makes_plane

    def fill(self, plane: np.ndarray, colours: Colours, view: View, state: StreamState) -> None:
        colours.to_plane(self.method.plane_formula, plane)
