"""What every method provides."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, ClassVar

from edgethresh.lazy import np
from edgethresh.settings.declaring import Declared, choice
from edgethresh.settings.setting import Setting
from edgethresh.workpiece import Goal, Workpiece

if TYPE_CHECKING:
    from edgethresh.methods.memory import Memory
    from edgethresh.pictures.scale import Scale
    from edgethresh.results.result import Threshold


class DegradeLevel(Enum):
    """How far a recipe is simplified to keep the budget. Each level includes those before it."""

    QUICKER = auto()
    """The same work is done in its quicker form."""
    SIMPLER = auto()
    """A closely related, cheaper method stands in."""
    ROUGHER = auto()
    """The cheapest method that still follows uneven light stands in."""
    BARE = auto()
    """One global threshold is left, with only the steps that the mask's meaning depends on."""


class Method(Declared):
    """One serves one stream. Making it loads no NumPy."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    family: ClassVar[str]
    summary: ClassVar[str]
    """What it computes, in a line."""
    use: ClassVar[str]
    """When to choose it, in a line."""
    parameters: ClassVar[tuple[Setting, ...]]
    """The settings that are its own."""
    requires: ClassVar[str | None] = None
    """The setting that it cannot do without. While that is set, it is the default method."""
    makes_plane: ClassVar[bool] = False
    """Whether it reads the colours itself, by `plane_formula`."""
    decides_by_value: ClassVar[bool] = False
    """It does not adapt to the frame, so a target may fill the frame."""
    measures_noise: ClassVar[bool] = False
    """Its `low_contrast` says that nothing stands above the noise."""
    group = "method"

    classes = 2
    usual_deadband = 0.0
    has_surface = True
    """Whether one threshold for each pixel describes its mask."""

    histogram_update = choice(
        "incremental",
        "In a stream, recount a part of each frame or all of it.",
        "incremental",
        "full",
        group="histogram",
        of_streams=True,
    )

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.parameters = tuple(setting for setting in cls.declared.values() if setting.group == "method")

    def check(self) -> None:
        """Raises a `SettingError` if its settings do not go together."""

    def run(self, piece: Workpiece) -> None:
        """Fill `piece.out`."""
        raise NotImplementedError

    def threshold_to_steady(self, piece: Workpiece, memory: Memory) -> float | np.ndarray | None:
        """The level or the surface that a deadband goes around; None if it has written that mask itself."""
        surface = piece.scratch("steady surface", np.float32)
        self.run(replace(piece, out=surface))
        return surface

    @property
    def plane_formula(self) -> Any:
        """One of `kernels/colour/formulas.py`."""
        raise NotImplementedError

    def counts_for(self, goal: Goal) -> bool:
        """Whether it takes a histogram on the way there."""
        return False

    def fit_scale(self, scale: Scale | None) -> Scale | None:
        """The scale that deep input is to be mapped by, given the usual one."""
        return scale

    def in_input_units(self, found: Threshold, scale: Scale) -> Threshold:
        return scale.threshold_to_input(found)

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        """Returns the settings to change at that level, which may include `method`. None drops one."""
        if level is DegradeLevel.QUICKER:
            return {"histogram_update": "incremental"}
        return {"method": "otsu"} if level is DegradeLevel.BARE else {}

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        """The settings to change for drawn frames of the size of `blank`."""
        return {}

    def warm_up(self) -> None:
        """Compile what drawn frames may not reach."""

    def reset(self) -> None:
        """Forget the frames so far."""
