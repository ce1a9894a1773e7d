"""What the steps that make the plane from colours share."""

from __future__ import annotations

from typing import ClassVar

from edgethresh.lazy import np
from edgethresh.methods.method import Method
from edgethresh.pictures.colours import Colours
from edgethresh.pictures.view import View
from edgethresh.state.stream import StreamState
from edgethresh.steps.step import PlaneMaker, colours_for
from edgethresh.steps.values import Plane


class ColourPlane(PlaneMaker):
    group = "colour"
    setting: ClassVar[str]
    """The name of the setting that switches this step on."""

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        return not method.makes_plane

    def needs_colour(self) -> bool:
        return True

    def make(self, view: View, counted: np.ndarray | None, state: StreamState) -> Plane:
        pixels = view.scratch("colour plane")
        self.fill(pixels, colours_for(self.setting, view), view, state)
        return Plane(pixels, pixels, counted)

    def fill(self, plane: np.ndarray, colours: Colours, view: View, state: StreamState) -> None:
        """Writes the plane's pixels."""
        raise NotImplementedError
