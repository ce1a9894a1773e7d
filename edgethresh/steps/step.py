"""What every step provides."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from edgethresh.errors import SettingError
from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.settings.declaring import Declared
from edgethresh.workpiece import Goal, Workpiece

if TYPE_CHECKING:
    import numpy as np

STAGES = ("grey", "prepare", "method", "finish")


class Step(Declared):
    """One serves one stream. Making it loads no NumPy and reads no file."""

    goal: ClassVar[Goal]
    """The first that needs it."""
    stage: ClassVar[str]
    """Which of the `STAGES` its time counts toward."""

    def __init__(self, given: Mapping[str, Any], method: Method) -> None:
        super().__init__(given)
        self.method = method

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        """Whether that method takes its settings."""
        return True

    def is_on(self) -> bool:
        return True

    def needs_colour(self) -> bool:
        """Only while on."""
        return False

    def shows_colour(self) -> bool:
        """Whether it would have colour, where the source has any. Only while on."""
        return False

    def serves(self, goal: Goal) -> bool:
        return goal >= self.goal and self.is_on()

    def check(self) -> None:
        """Raises a `SettingError` if its settings do not go together, or with the method. Only while on."""

    def size_after(self, size: tuple[int, int]) -> tuple[int, int]:
        """The width and height that it makes of a frame's, or a `SettingError`. Only while on."""
        return size

    def start(self, given: Mapping[str, Any]) -> None:
        """Before the first frame. `given` holds every step's settings."""

    def run(self, piece: Workpiece) -> None:
        raise NotImplementedError

    def hand_back(self, piece: Workpiece) -> None:
        """After all have run, and last step first: put the answer in the caller's terms."""

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        """Returns the settings to change at that level of degrading. A value of None drops one."""
        return {}

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        """The settings to change for drawn frames of the size of `blank`."""
        return {}

    def warm_up(self) -> None:
        """Compile what drawn frames do not reach."""

    def dropped(self) -> dict[str, Any]:
        return dict.fromkeys(self.declared)

    def need_two_classes(self, name: str) -> None:
        if self.method.classes > 2:
            raise SettingError(f"{name} needs two classes. Drop either {name} or classes.", name)


class Preparation(Step):
    """Replaces `piece.plane`."""

    goal, stage, group = Goal.PREPARED, "prepare", "before"


class Selection(Step):
    """Narrows `piece.counted`."""

    goal, stage, group = Goal.THRESHOLD, "method", "histogram"

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        return method.family == "global"


class Cleaning(Step):
    """Changes the mask, `piece.out`, in place."""

    goal, stage, group = Goal.MASK, "finish", "after"
