"""Applies Otsu's method to the joint histogram of pixels and their neighbourhoods."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from edgethresh import kernels
from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import cv2, np
from edgethresh.methods.histogram.cut import Cut
from edgethresh.methods.histogram.method import WHOLE, HistogramMethod
from edgethresh.methods.histogram.tiles import Region
from edgethresh.methods.job import Job, Report

_MEANS = "neighbourhood means"


@dataclass
class _AveragedJob(Job):
    """This job's plane holds the 3x3 means, because the threshold applies to those."""

    pixels: np.ndarray = field(kw_only=True)


class Otsu2d(HistogramMethod):
    name = "otsu-2d"
    summary = "Otsu's method is applied to each pixel together with its 3x3 mean."
    use = "Use it for noisy pictures of objects wider than a few pixels."
    takes_joint_counts = True

    def cut(self, counts: np.ndarray) -> Cut | None:
        if counts.ndim == 1:  # on the diagonal the criterion is Otsu's own
            s = t = solvers.otsu.otsu_statistics(counts)[0]
        else:
            s, t = solvers.joint.otsu_2d(counts)
        return Cut((t,), details={"s": s}) if t >= 0 else None

    def adapted(self, job: Job) -> Job:
        means = cv2.blur(job.plane, (3, 3), job.scratch(_MEANS), borderType=cv2.BORDER_REPLICATE)
        return _AveragedJob(**vars(replace(job, plane=means)), pixels=job.plane)

    def count(self, job: Job, part: Region = WHOLE) -> np.ndarray:
        """Returns the joint histogram, indexed by a pixel's level and its mean."""
        assert isinstance(job, _AveragedJob)
        counts = job.workspace.buffer("joint counts", (256, 256), np.int64)
        grey, counted = job.pixels[part], None if job.counted is None else job.counted[part]
        # This reuses the kernel for chosen pixels, because a frame without edges must not start a
        # compilation.
        if counted is None and job.found_no_strong_edges:
            counted = np.broadcast_to(np.uint8(1), grey.shape)
        kernels.histogram.counting.count_jointly(grey, job.plane[part], counted, counts)
        return counts

    def run(self, job: Job) -> Report | None:
        report = super().run(job)
        if job.wants_surface:  # mean > T says the same as pixel > T + pixel - mean
            job.out += job.plane.astype(np.int16) - job.scratch(_MEANS)
        return report
