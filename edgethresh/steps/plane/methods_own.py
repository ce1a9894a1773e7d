"""The plane of a method that reads colour itself."""

from __future__ import annotations

from edgethresh.lazy import np
from edgethresh.methods.method import Method
from edgethresh.pictures.colours import Colours
from edgethresh.steps.plane.colours import ColourPlane
from edgethresh.workpiece import Workpiece


class MethodsOwnPlane(ColourPlane):
    setting = "method"

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        return method.makes_plane

    def fill(self, plane: np.ndarray, colours: Colours, piece: Workpiece) -> None:
        colours.to_plane(self.method.plane_formula, plane)
