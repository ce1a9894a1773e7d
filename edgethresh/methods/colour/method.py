"""A colour method's plane already scores each pixel's colour, so the threshold is always mid-grey."""

from typing import Any

from edgethresh import kernels
from edgethresh.methods.deadband import apply_with_deadband
from edgethresh.methods.job import Job
from edgethresh.methods.method import DegradeLevel, Method

_MIDDLE = 127.5


class ColourMethod(Method):
    family, decides_by_value = "colour", True

    def run(self, job: Job) -> None:
        if job.wants_surface:
            job.out[:] = _MIDDLE
        else:
            kernels.pointwise.select_levels(job.plane, job.out, 128, 255, job.flip)

    def run_steadily(self, job: Job, deadband: float) -> None:
        apply_with_deadband(job, _MIDDLE, deadband)

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return {}


class Colour(ColourMethod):
    name = "colour"
    summary = "A pixel is white if it has the colour that you name or sample."
    use = "Use it for a coloured object, in sun or shade. It is the default when colour is set."
    requires = "colour"
