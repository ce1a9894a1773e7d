"""These methods apply thresholds that the user sets, in the input's units."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.methods.histogram.cut import Cut
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.methods.job import Job, Report
from edgethresh.pictures.scale import Scale
from edgethresh.results.result import Threshold
from edgethresh.settings.declaring import number


@dataclass(frozen=True)
class _ExactScale(Scale):
    """On this scale, the user's thresholds fall exactly between two levels."""

    thresholds: tuple[float, ...]
    """These are the thresholds in the input's units."""
    levels: tuple[float, ...]
    """These are the same thresholds on the scale of 256 levels."""

    def threshold_to_input(self, found: Threshold) -> Threshold:
        return replace(found, values=self.thresholds)


def _level(default: float, meaning: str) -> float:
    return number(default, f"{meaning}, in the input's units.", slider=(0, 255))


class _Manual(HistogramMethod):
    """A manual method's parameters are its thresholds."""

    decides_by_value = True

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self._levels = tuple(given.get(p.name, p.default) for p in self.parameters)

    def check(self) -> None:
        if self.tiles:
            raise SettingError(f"{self.name} is the same in every tile. Drop tiles.", "tiles")

    def fit_scale(self, scale: Scale) -> Scale:
        thresholds = sorted(self.given.get(p.name, scale.to_input(p.default)) for p in self.parameters)
        exact, levels = scale.cutting_at(thresholds)
        return _ExactScale(exact.low, exact.step, exact.whole, tuple(thresholds), tuple(levels))

    def on_scale(self, scale: Scale) -> _Manual:
        assert isinstance(scale, _ExactScale)
        mapped = copy(self)
        mapped._levels = scale.levels
        return mapped

    def run(self, job: Job) -> Report | None:
        if job.wants_report:
            return super().run(job)
        self.apply(job, self._levels)
        return None

    def cut(self, counts: np.ndarray) -> Cut:
        return Cut(self._levels)

    def cut_of_one_level(self) -> Cut:
        return Cut(self._levels)


class Fixed(_Manual):
    name = "fixed"
    summary = "The threshold is the one that you give."
    use = "Use it in controlled light, with the exposure locked."
    threshold = _level(127.0, "A pixel is white above this value")


class Band(_Manual):
    name = "band"
    summary = "A pixel is white between two thresholds that you give."
    use = "Use it for objects of a known middle grey, or for a range of depth or temperature."
    has_surface = False
    low = _level(85.0, "The white band starts above this value")
    high = _level(170.0, "The white band ends at this value inclusive")

    def check(self) -> None:
        if self.low > self.high:
            raise SettingError(f"low ({self.low:g}) is above high ({self.high:g}). Swap them.", "low")
        super().check()
