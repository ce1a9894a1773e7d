"""What every method provides."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, ClassVar

from edgethresh.lazy import np
from edgethresh.methods.deadband import apply_with_deadband
from edgethresh.methods.job import Job, Report
from edgethresh.settings.declaring import Declared, choice
from edgethresh.settings.setting import Setting

if TYPE_CHECKING:
    from edgethresh.pictures.scale import Scale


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
    """A way to threshold a plane. It holds only its settings, and creating one loads no NumPy."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    family: ClassVar[str]
    summary: ClassVar[str]
    """One line that says what the method computes."""
    use: ClassVar[str]
    """One line that says when to choose the method."""
    parameters: ClassVar[tuple[Setting, ...]]
    """The method's own settings, without those that its whole family takes."""
    requires: ClassVar[str | None] = None
    """A setting that the method cannot do without. While that is set, this is the default method."""
    makes_plane: ClassVar[bool] = False
    """Whether the method turns colours into its plane itself, by `plane_formula`."""
    decides_by_value: ClassVar[bool] = False
    """Whether the method ignores the rest of the frame, so that an object may fill it."""
    measures_noise: ClassVar[bool] = False
    """Whether the method's `low_contrast` means that nothing stands above the noise."""
    group = "method"

    classes = 2
    usual_deadband = 0.0
    has_surface = True
    """Whether one threshold for each pixel describes its mask."""

    histogram_update = choice(
        "incremental",
        "In a stream, update the histogram from a part of each frame, or count all of it again.",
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

    def run(self, job: Job) -> Report | None:
        """Fills `job.out`. A method that has nothing to report returns None."""
        raise NotImplementedError

    def run_steadily(self, job: Job, deadband: float) -> Report | None:
        """Writes a stream's mask, in which a pixel flips only once it is `deadband` past its threshold."""
        surface = job.scratch("steady surface", np.float32)
        report = self.run(replace(job, out=surface))
        apply_with_deadband(job, surface, deadband)
        return report

    @property
    def plane_formula(self) -> Any:
        """The formula from `kernels/colour/formulas.py` that makes the plane, if `makes_plane` is set."""
        raise NotImplementedError

    def fit_scale(self, scale: Scale) -> Scale:
        """Returns the scale that maps deep input to 256 levels, given the one that suits the picture."""
        return scale

    def on_scale(self, scale: Scale) -> Method:
        """Returns the method to run on a plane that was mapped by a scale from `fit_scale`."""
        return self

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        """Returns the settings to change at that level, which may include `method`. None drops one."""
        if level is DegradeLevel.QUICKER:
            return {"histogram_update": "incremental"}
        return {"method": "otsu"} if level is DegradeLevel.BARE else {}

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        """Returns the settings to change so that drawn frames of the size of `blank` fit them."""
        return {}

    def warm_up(self) -> None:
        """Compiles the kernels that the drawn frames of the warm-up may not reach."""
