"""What every measure provides."""

from collections.abc import Mapping
from typing import Any, ClassVar

from edgethresh.methods.method import Method
from edgethresh.pictures.geometry import Point
from edgethresh.pictures.view import View
from edgethresh.results.measurements import Blob, Centroid, Measurements
from edgethresh.state.stream import StreamState
from edgethresh.steps.step import Step
from edgethresh.steps.values import Mask

Mark = tuple[str, list[Any]]
"""Something for the page to draw: its kind, and a list of items.

The items of "boxes" are (x, y, width, height) and those of "labels" are a box and its text. Those of
"path", "branch", "dots" and "spot" are points.
"""

DECIMALS = 3


class Measure(Step):
    """A step that takes numbers from the mask."""

    name: ClassVar[str]
    """Its choice in the setting `measure`, and its field in `Measurements`."""
    nothing: ClassVar[Any]
    """The measurement that says that nothing was found."""
    group = "after"

    def __init__(self, given: Mapping[str, Any], method: Method) -> None:
        super().__init__(given, method)
        self._is_wanted = self.name in given.get("measure", ())

    def is_on(self) -> bool:
        return self._is_wanted

    def check(self) -> None:
        self.need_two_classes("measure")

    def take(self, mask: Mask, view: View, state: StreamState) -> Any:
        """Measures the white pixels, and returns the measurement in pixels of the upright frame."""
        raise NotImplementedError

    @staticmethod
    def show(found: Any) -> tuple[str, list[Mark]]:
        """Returns a valid measurement in words, and its marks for the page."""
        raise NotImplementedError


class Locating(Step):
    """A step that adds to the measurements where their things are in the world."""

    group = "after"

    def locate(self, found: Measurements, view: View) -> Measurements:
        raise NotImplementedError


def rounded(point: Point) -> Point:
    return round(point[0], DECIMALS), round(point[1], DECIMALS)


def direction_of(target: Blob | Centroid) -> str:
    """Returns the words to append for the target's yaw and pitch, if it has them."""
    return "" if target.yaw is None else f", yaw {target.yaw:.1f}°, pitch {target.pitch:.1f}°"
