"""What every step provides, and the small interface of each stage."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from edgethresh.errors import SettingError
from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.settings.declaring import Declared

if TYPE_CHECKING:
    import numpy as np

    from edgethresh.pictures.colours import Colours
    from edgethresh.pictures.geometry import Geometry
    from edgethresh.pictures.view import Decoding, View
    from edgethresh.state.stream import StreamState
    from edgethresh.steps.values import Plane


class Step(Declared):
    """One thing that is done to a frame. It holds its settings, and remembers nothing of any frame.

    Creating one loads no NumPy and reads no file. Only `suits` and `is_on` are called on a step that is off.
    """

    def __init__(self, given: Mapping[str, Any], method: Method) -> None:
        super().__init__(given)
        self.method = method

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        """Returns whether that method takes this step's settings."""
        return True

    def is_on(self) -> bool:
        """Returns whether its settings ask for it."""
        return True

    def needs_colour(self) -> bool:
        """Returns whether the source must deliver colour for it."""
        return False

    def check(self) -> None:
        """Raises a `SettingError` if its settings do not go together, or with the method."""

    def load(self, decoding: Decoding) -> None:
        """Reads the files that its settings name, before the first frame."""

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        """Returns the settings to change at that level of degrading. A value of None drops one."""
        return {}

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        """Returns the settings to change so that drawn frames of the size of `blank` fit them."""
        return {}

    def warm_up(self) -> None:
        """Compiles the kernels that the drawn frames of the warm-up may not reach."""

    def dropped(self) -> dict[str, Any]:
        """Returns the changes that switch this step off."""
        return dict.fromkeys(self.declared)

    def need_two_classes(self, name: str) -> None:
        """Refuses the setting `name` if the method makes a mask of more than two levels."""
        if self.method.classes > 2:
            raise SettingError(f"{name} needs two classes. Drop either {name} or classes.", name)


class Framing(Step):
    """A step that says how the working picture lies in the camera's frame. The view moves the pixels."""

    def adjust(self, geometry: Geometry) -> Geometry:
        """Returns the geometry with this step added, or raises a `SettingError` if it does not fit."""
        raise NotImplementedError

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        return self.dropped()


class PlaneMaker(Step):
    """A step that reduces the working picture to one plane."""

    def make(self, view: View, counted: np.ndarray | None, state: StreamState) -> Plane:
        raise NotImplementedError


class Preparation(Step):
    """A step that filters the plane before the method sees it."""

    group = "before"

    def apply(self, plane: Plane, view: View) -> None:
        """Replaces `plane.pixels` with another array."""
        raise NotImplementedError


class Cleaning(Step):
    """A step that filters the mask."""

    group = "after"

    def apply(self, mask: np.ndarray, view: View) -> None:
        """Changes the mask in place."""
        raise NotImplementedError


def colours_for(setting: str, view: View) -> Colours:
    """Returns the view's colours. The error for a grey frame blames `setting`."""
    if not view.has_colour:
        subject = setting if setting != "method" else "This method"
        raise SettingError(
            f"{subject} needs colour, but the picture is grey. "
            "Use a colour camera or picture, or a method such as auto.",
            setting,
        )
    return view.colours()
