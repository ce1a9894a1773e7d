"""What every measure provides."""

from collections.abc import Mapping
from typing import Any, ClassVar

from edgethresh.methods.method import Method
from edgethresh.results.measurements import Blob, Centroid
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece

Mark = tuple[str, list[Any]]
"""For the page to draw: ("boxes", [(x, y, width, height), …]), or "path", "branch", "dots" or "spot" with
points, or "labels" with (x, y, text)."""

DECIMALS = 3


class Measure(Step):
    """Its name is a choice of the setting `measure`, and a field of `Measurements`."""

    name: ClassVar[str]
    nothing: ClassVar[Any]
    """The measurement that is not valid."""
    goal, stage, group = Goal.RESULT, "finish", "after"

    def __init__(self, given: Mapping[str, Any], method: Method) -> None:
        super().__init__(given, method)
        self._is_wanted = self.name in given.get("measure", ())

    def is_on(self) -> bool:
        return self._is_wanted

    def check(self) -> None:
        self.need_two_classes("measure")

    def run(self, piece: Workpiece) -> None:
        piece.measured[self.name] = self.nothing if piece.is_blank else self.take(piece)

    def take(self, piece: Workpiece) -> Any:
        """From the white pixels of `piece.out`."""
        raise NotImplementedError

    @staticmethod
    def show(found: Any) -> tuple[str, list[Mark]]:
        """A valid measurement in words, and its marks on the mask."""
        raise NotImplementedError


def in_frame(piece: Workpiece, x: float, y: float) -> tuple[float, float]:
    left, top = piece.origin
    return round(left + x, DECIMALS), round(top + y, DECIMALS)


def direction_of(target: Blob | Centroid) -> str:
    return "" if target.yaw is None else f", yaw {target.yaw:.1f}°, pitch {target.pitch:.1f}°"
