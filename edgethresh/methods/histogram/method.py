"""Every global method counts the levels, solves for a threshold, and applies it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from edgethresh import kernels
from edgethresh.errors import SettingError
from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import cv2, np
from edgethresh.methods.deadband import apply_with_deadband
from edgethresh.methods.histogram.counting import RunningCount
from edgethresh.methods.histogram.cut import Cut
from edgethresh.methods.histogram.smoothing import ThresholdSmoother
from edgethresh.methods.histogram.tiles import Region, apply_tiles, fill_from_neighbours, solve_tiles
from edgethresh.methods.job import Job, Report
from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.results.result import Threshold, class_greys
from edgethresh.settings.declaring import switch, wholes

# A frame is nearly flat when both hold. Noise with a deviation of 8 stays inside them; the second
# limit spares a small, clear object, which Otsu's classes overlook.
_FLAT_CLASS_GAP = 15
_FLAT_RANGE = 64
WHOLE = (slice(None), slice(None))


class HistogramMethod(Method):
    family = "global"
    tiles = wholes(
        ("rows", "columns"),
        "Split the frame into this grid of tiles, and find a threshold for each.",
        1,
        64,
        group="histogram",
    )
    interpolate = switch(
        "Blend the thresholds of tiles between their centres.", needs="tiles", group="histogram"
    )

    takes_joint_counts = False

    @property
    def is_plain_otsu(self) -> bool:
        """Returns whether this is two-class Otsu, whose threshold `solve` computes anyway."""
        return False

    def cut(self, counts: np.ndarray) -> Cut | None:
        """Computes the method's thresholds. `counts` is int64[256], with at least two levels occupied."""
        raise NotImplementedError

    def cut_of_one_level(self) -> Cut:
        """Returns the thresholds for a picture that has only one grey level."""
        return Cut(tuple(256 * index / self.classes - 1 for index in range(1, self.classes)))

    def solve(self, counts: np.ndarray) -> Threshold:
        """Returns the result on the 256-level scale, with the fallbacks that all global methods share."""
        levels = counts if counts.ndim == 1 else counts.sum(axis=0)
        otsu, otsu_separability, class_gap, level_range = solvers.otsu.otsu_statistics(levels)
        flat = class_gap < _FLAT_CLASS_GAP and level_range < _FLAT_RANGE
        if otsu < 0:
            return _answer(self.cut_of_one_level(), 0.0, True)
        cut = None if self.is_plain_otsu else self.cut(counts)
        if cut is None:
            return Threshold((otsu,), (otsu / 255,), otsu_separability, 0, flat, not self.is_plain_otsu)
        return _answer(cut, solvers.otsu.separability(levels, np.array(cut.values, np.float64)), flat)

    def find_threshold(self, job: Job) -> Threshold:
        """Returns the frame's threshold, and writes no mask."""
        return self._solve_whole(self.adapted(job))

    def run(self, job: Job) -> Report | None:
        job = self.adapted(job)
        if self.tiles:
            found = self._run_in_tiles(job, self.tiles)
        else:
            found = self._solve_whole(job)
            self.apply(job, found.values)
        return Report(found, found.low_contrast)

    def run_steadily(self, job: Job, deadband: float) -> Report:
        job = self.adapted(job)
        assert job.state
        if self.tiles:
            surface = job.scratch("steady surface", np.float32)
            found = self._run_in_tiles(replace(job, out=surface), self.tiles)
            apply_with_deadband(job, surface, deadband)
            return Report(found, found.low_contrast)
        counts = self.count(job)
        found = _noting_fallback(job, self.solve(counts))
        if not self.decides_by_value:
            levels = counts if counts.ndim == 1 else counts.sum(axis=0)
            level = job.state.recall(ThresholdSmoother).update(found.value, levels, deadband)
            found = replace(found, values=(level,), normalized=(level / 255,))
        apply_with_deadband(job, found.value, deadband)
        return Report(found, found.low_contrast)

    def adapted(self, job: Job) -> Job:
        """Returns the job with the plane that the threshold applies to, for a method that derives its own."""
        return job

    def count(self, job: Job, part: Region = WHOLE) -> np.ndarray:
        """Returns the histogram of the counted pixels in that part of the plane."""
        counted = None if job.counted is None else job.counted[part]
        counts_all = part is WHOLE and counted is None and not job.found_no_strong_edges
        if job.state and counts_all and self.histogram_update == "incremental":
            return job.state.recall(RunningCount).update(job.plane, job.workspace)
        return kernels.histogram.counting.count_levels(job.plane[part], job.workspace, counted)

    def apply(self, job: Job, thresholds: tuple[float, ...]) -> None:
        """Writes the mask, or the flat surface, of these thresholds."""
        if job.wants_surface:
            job.out[:] = _not_above(thresholds[0])
        elif self.classes == 2:
            _select(job, *thresholds)
        else:
            greys = class_greys(self.classes)[:: -1 if job.flip else 1]
            job.out[:] = cv2.LUT(job.plane, greys[np.searchsorted(thresholds, np.arange(256))])

    def check(self) -> None:
        if self.tiles and self.classes > 2:
            raise SettingError("tiles needs two classes. Drop either tiles or classes.", "tiles")

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return {"tiles": None, "interpolate": None} if level is DegradeLevel.BARE else super().cheaper(level)

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        return {"tiles": (2, 2)} if self.tiles else {}

    def warm_up(self) -> None:
        from edgethresh.kernels.runtime.workspace import Workspace

        blank = np.zeros((8, 8), np.uint8)
        kernels.histogram.counting.count_levels(blank, Workspace(), blank)  # as for a frame that holds NaN
        levels = np.arange(256)
        # Two clean peaks, so that every method goes all the way to an answer.
        counts = np.maximum(40 - abs(levels - 70), 0) ** 2 + np.maximum(50 - abs(levels - 180), 0) ** 2
        self.solve(np.diag(counts) if self.takes_joint_counts else counts)

    def _solve_whole(self, job: Job) -> Threshold:
        return _noting_fallback(job, self.solve(self.count(job)))

    def _run_in_tiles(self, job: Job, tiles: tuple[int, ...]) -> Threshold:
        """Fills `job.out`, and returns a summary without values, since each tile has its own threshold."""
        grid, answers = solve_tiles(job.plane.shape, tiles, lambda part: self.count(job, part), self.solve)
        if not answers:
            answers = [self.solve(self.count(replace(job, state=None)))]
            grid[:] = answers[0].value
        apply_tiles(job, fill_from_neighbours(grid), self.interpolate)
        separability = sum(answer.separability for answer in answers) / len(answers)
        fallback = any(answer.fallback for answer in answers)
        return _noting_fallback(job, Threshold((), (), separability, 0, answers[0].low_contrast, fallback))


def _noting_fallback(job: Job, found: Threshold) -> Threshold:
    return replace(found, fallback=True) if job.found_no_strong_edges else found


def _answer(cut: Cut, share: float, flat: bool) -> Threshold:
    normalized = tuple([value / 255 for value in cut.values])
    return Threshold(cut.values, normalized, share, cut.iterations, flat, False, dict(cut.details))


def _select(job: Job, above: float, up_to: float = 255) -> None:
    low, high, flip = max(math.floor(above) + 1, 0), min(math.floor(up_to), 255), job.flip
    if low > high:
        low, high, flip = 0, 255, flip ^ 255
    # One core saturates the memory bandwidth, so more threads would only add overhead.
    kernels.pointwise.select_levels(job.plane, job.out, low, high, flip)


def _not_above(threshold: float) -> np.float32:
    """Converts to float32 without rounding up to a whole level, which would turn that level black."""
    rounded = np.float32(min(max(threshold, -1e30), 1e30))
    crossed = math.floor(rounded) > threshold
    return np.nextafter(rounded, np.float32(-np.inf)) if crossed else rounded
