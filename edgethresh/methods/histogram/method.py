"""What the global methods share: count, solve, apply."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

from edgethresh import kernels
from edgethresh.errors import SettingError
from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import cv2, np
from edgethresh.methods.histogram.counting import RunningCount
from edgethresh.methods.histogram.cut import Cut
from edgethresh.methods.histogram.following import LevelFollower
from edgethresh.methods.histogram.tiles import apply_tiles, borrow, solve_tiles
from edgethresh.methods.memory import Memory
from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.results.result import Threshold, class_greys
from edgethresh.settings.declaring import switch, wholes
from edgethresh.workpiece import Goal, Region, Workpiece

# A frame is nearly flat when both hold. Noise with a deviation of 8 stays inside them; the second
# limit spares a small, clear object, which Otsu's classes overlook.
_FLAT_CLASS_GAP = 15
_FLAT_RANGE = 64
WHOLE = (slice(None), slice(None))


class HistogramMethod(Method):
    family = "global"
    tiles = wholes(("rows", "columns"), "Solve tile by tile.", 1, 64, group="histogram")
    interpolate = switch(
        "Blend the thresholds of tiles between their centres.", needs="tiles", group="histogram"
    )

    takes_joint_counts = False

    @property
    def is_plain_otsu(self) -> bool:
        """Its answer then comes with the survey that every method starts from."""
        return False

    def cut(self, counts: np.ndarray) -> Cut | None:
        """The method itself. `counts` is int64[256], with at least two levels in use."""
        raise NotImplementedError

    def cut_of_one_level(self) -> Cut:
        return Cut(tuple(256 * index / self.classes - 1 for index in range(1, self.classes)))

    def solve(self, counts: np.ndarray) -> Threshold:
        """The answer on the 256-level scale, under the conventions that all global methods share."""
        levels = counts if counts.ndim == 1 else counts.sum(axis=0)
        otsu, otsu_separability, class_gap, level_range = solvers.otsu.survey(levels)
        flat = class_gap < _FLAT_CLASS_GAP and level_range < _FLAT_RANGE
        if otsu < 0:
            return _answer(self.cut_of_one_level(), 0.0, True)
        cut = None if self.is_plain_otsu else self.cut(counts)
        if cut is None:
            return Threshold((otsu,), (otsu / 255,), otsu_separability, 0, flat, not self.is_plain_otsu)
        return _answer(cut, solvers.otsu.separability(levels, np.array(cut.values, np.float64)), flat)

    def run(self, piece: Workpiece) -> None:
        if self.tiles:
            apply_tiles(piece, self._solve_tiles(piece, self.tiles), self.interpolate)
            return
        found = self._report(piece, self.solve(self.count(piece)))
        if piece.goal > Goal.THRESHOLD:
            self.apply(piece, found.values)

    def threshold_to_steady(self, piece: Workpiece, memory: Memory) -> float | np.ndarray:
        if self.tiles:
            surface = piece.scratch("steady surface", np.float32)
            apply_tiles(replace(piece, out=surface), self._solve_tiles(piece, self.tiles), self.interpolate)
            return surface
        counts = self.count(piece)
        found = self.solve(counts)
        level = self.follow(found.value, counts if counts.ndim == 1 else counts.sum(axis=0), memory.deadband)
        return self._report(piece, replace(found, values=(level,), normalized=(level / 255,))).value

    def count(self, piece: Workpiece, part: Region = WHOLE) -> np.ndarray:
        counted = None if piece.counted is None else piece.counted[part]
        is_running = piece.streaming and self.histogram_update == "incremental"
        if is_running and part is WHOLE and counted is None and not piece.found_no_strong_edges:
            return self._running_count.update(piece.plane, piece.workspace)
        return kernels.histogram.counting.count_levels(piece.plane[part], piece.workspace, counted)

    def follow(self, level: float, counts: np.ndarray, deadband: float) -> float:
        return self._follower.follow(level, counts, deadband)

    def apply(self, piece: Workpiece, thresholds: tuple[float, ...]) -> None:
        if piece.goal is Goal.MAP:
            piece.out[:] = _not_above(thresholds[0])
        elif self.classes == 2:
            _select(piece, *thresholds)
        else:
            greys = class_greys(self.classes)[:: -1 if piece.flip else 1]
            piece.out[:] = cv2.LUT(piece.plane, greys[np.searchsorted(thresholds, np.arange(256))])

    def check(self) -> None:
        if self.tiles and self.classes > 2:
            raise SettingError("tiles needs two classes. Drop either tiles or classes.", "tiles")

    def counts_for(self, goal: Goal) -> bool:
        return goal >= Goal.THRESHOLD

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return {"tiles": None, "interpolate": None} if level is DegradeLevel.BARE else super().cheaper(level)

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        return {"tiles": (2, 2)} if self.tiles else {}

    def warm_up(self) -> None:
        blank = np.zeros((8, 8), np.uint8)
        kernels.histogram.counting.count_levels(blank, Workpiece.of_mask(blank).workspace, blank)  # for NaN
        levels = np.arange(256)
        # Two clean peaks, so that every method goes all the way to an answer.
        counts = np.maximum(40 - abs(levels - 70), 0) ** 2 + np.maximum(50 - abs(levels - 180), 0) ** 2
        self.solve(np.diag(counts) if self.takes_joint_counts else counts)

    def reset(self) -> None:
        self._running_count.reset()
        self._follower.reset()

    @cached_property
    def _running_count(self) -> RunningCount:
        return RunningCount()

    @cached_property
    def _follower(self) -> LevelFollower:
        return LevelFollower()

    def _solve_tiles(self, piece: Workpiece, tiles: tuple[int, ...]) -> np.ndarray:
        """Each tile's threshold. The frame's answer has no values."""
        grid, answers = solve_tiles(
            piece.plane.shape, tiles, lambda part: self.count(piece, part), self.solve
        )
        if not answers:
            answers = [self.solve(self.count(replace(piece, streaming=False)))]
            grid[:] = answers[0].value
        separability = sum(answer.separability for answer in answers) / len(answers)
        fallback = any(answer.fallback for answer in answers)
        self._report(piece, Threshold((), (), separability, 0, answers[0].low_contrast, fallback))
        return borrow(grid)

    def _report(self, piece: Workpiece, found: Threshold) -> Threshold:
        piece.found = replace(found, fallback=True) if piece.found_no_strong_edges else found
        piece.low_contrast = found.low_contrast
        return found


def _answer(cut: Cut, share: float, flat: bool) -> Threshold:
    normalized = tuple([value / 255 for value in cut.values])
    return Threshold(cut.values, normalized, share, cut.iterations, flat, False, dict(cut.details))


def _select(piece: Workpiece, above: float, up_to: float = 255) -> None:
    low, high, flip = max(math.floor(above) + 1, 0), min(math.floor(up_to), 255), piece.flip
    if low > high:
        low, high, flip = 0, 255, flip ^ 255
    # One core fills the memory's bandwidth, so more threads would only add their hand-over.
    kernels.pointwise.select_levels(piece.plane, piece.out, low, high, flip)


def _not_above(threshold: float) -> np.float32:
    """Rounding up to a whole level would turn that level black."""
    rounded = np.float32(min(max(threshold, -1e30), 1e30))
    crossed = math.floor(rounded) > threshold
    return np.nextafter(rounded, np.float32(-np.inf)) if crossed else rounded
