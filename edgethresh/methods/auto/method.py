"""Declares `auto`, and chooses one of its three forms by the `objects` setting."""

from typing import Any

from edgethresh.errors import SettingError
from edgethresh.methods import auto
from edgethresh.methods.job import Job, Report
from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.settings.declaring import choice

# These replace `auto` when the service is short of time. Each follows uneven light, and only tiles do so
# without knowing whether the objects are dark or bright.
_CHEAPER_METHODS: dict[str | None, dict[str, Any]] = {
    "dark": {"method": "bradley", "window": 151, "t": 20},
    "bright": {"method": "bradley", "window": 151, "t": -20},
    "print": {"method": "bradley", "window": 51, "t": 15},
    None: {"method": "otsu", "tiles": (4, 4), "interpolate": True},
}
_LONGEST_STRIP, _STRIP_BREADTH = 1 << 17, 64


class Auto(Method):
    name = family = "auto"
    summary = "A threshold surface anchored on edges that stand above the measured noise."
    use = "Start here: uneven light, objects of any size, and nothing to tune."
    measures_noise = True
    usual_deadband = 4.0
    objects = choice(None, "Whether objects are dark, bright, or print on a page.", "dark", "bright", "print")

    def run(self, job: Job) -> Report:
        frame = self._frame_of(job)
        frame.decide()
        return Report(None, frame.is_blank)

    def run_steadily(self, job: Job, deadband: float) -> Report:
        frame = self._frame_of(job)
        frame.decide_steadily(deadband)
        return Report(None, frame.is_blank)

    def _frame_of(self, job: Job) -> "auto.frame.Frame":
        _check_shape(job)
        if self.objects == "print":
            return auto.printed.Printed(job)
        return auto.objects.Objects(job, self.objects == "dark") if self.objects else auto.edges.Edges(job)

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return _CHEAPER_METHODS[self.objects] if level is DegradeLevel.SIMPLER else super().cheaper(level)


def _check_shape(job: Job) -> None:
    """Refuses a very long, thin picture, for which the grids' padding would take far too much memory."""
    height, width = job.plane.shape
    if max(height, width) > _LONGEST_STRIP and min(height, width) < _STRIP_BREADTH:
        raise SettingError(
            f"auto takes no strip longer than {_LONGEST_STRIP} pixels and narrower than {_STRIP_BREADTH}, "
            f"and this is {width}x{height}. Use another method, such as otsu or sauvola.",
            "method",
        )
