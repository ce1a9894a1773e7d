"""What the steps that read colour share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.methods.method import Method
from edgethresh.pictures.colours import Colours
from edgethresh.pictures.scale import Scale
from edgethresh.pictures.yuv import YuvImage
from edgethresh.steps.plane.levels import Levels, scale_for
from edgethresh.steps.plane.luma import Luma
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class ColourReader:
    def __init__(self, setting: str, given: Mapping[str, Any], method: Method) -> None:
        """`setting` is the one to blame for a grey frame."""
        self._setting = setting
        self._order, self._levels = Luma(given, method).order, Levels(given, method).levels

    def read(self, piece: Workpiece) -> Colours:
        image = piece.image
        if image.ndim == 2:
            subject = self._setting if self._setting != "method" else "This method"
            raise SettingError(
                f"{subject} needs colour, but the picture is grey. "
                "Use a colour camera or picture, or a method such as auto.",
                self._setting,
            )
        if not isinstance(image, YuvImage) and (scale := scale_for(image, self._levels, piece)):
            if (
                not self._levels and scale.low and scale.high > 0
            ):  # black must stay black, or hues would gain strength
                scale = Scale.spanning(0, scale.high, scale.whole)
            deep, image = image, piece.workspace.buffer("8-bit colour", image.shape, np.uint8)
            scale.apply(deep.reshape(len(deep), -1), image.reshape(len(deep), -1))
        return Colours(image, piece.workspace, self._order)


class ColourPlane(Step):
    """Makes the plane in place of `Luma` and `Levels`."""

    goal, stage, group = Goal.GREY, "grey", "colour"
    setting: ClassVar[str]
    """The one that switches it on."""

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        return not method.makes_plane

    def needs_colour(self) -> bool:
        return True

    def start(self, given: Mapping[str, Any]) -> None:
        self._reader = ColourReader(self.setting, given, self.method)

    def run(self, piece: Workpiece) -> None:
        plane = piece.scratch("colour plane")
        self.fill(plane, self._reader.read(piece), piece)
        piece.grey = piece.plane = plane

    def fill(self, plane: np.ndarray, colours: Colours, piece: Workpiece) -> None:
        raise NotImplementedError
