"""Thresholds that the user sets, in the input's units."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.methods.histogram.cut import Cut
from edgethresh.methods.histogram.method import HistogramMethod
from edgethresh.settings.declaring import number
from edgethresh.workpiece import Goal, Workpiece

if TYPE_CHECKING:
    from edgethresh.pictures.scale import Scale
    from edgethresh.results.result import Threshold


def _level(default: float, meaning: str) -> float:
    return number(default, f"{meaning}, in the input's units.", slider=(0, 255))


class _Manual(HistogramMethod):
    """Its parameters are the thresholds themselves."""

    decides_by_value = True

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self._levels = self._usual = tuple(given.get(p.name, p.default) for p in self.parameters)
        self._asked: tuple[float, ...] = ()

    def check(self) -> None:
        if self.tiles:
            raise SettingError(f"{self.name} is the same in every tile. Drop tiles.", "tiles")

    def fit_scale(self, scale: Scale | None) -> Scale | None:
        """One that cuts exactly where it was told to."""
        self._levels = self._usual
        if scale is None:
            return None
        asked = sorted(self.given.get(p.name, scale.to_input(p.default)) for p in self.parameters)
        scale, levels = scale.cutting_at(asked)
        self._asked, self._levels = tuple(asked), tuple(levels)
        return scale

    def in_input_units(self, found: Threshold, scale: Scale) -> Threshold:
        return replace(found, values=self._asked)

    def counts_for(self, goal: Goal) -> bool:
        return goal in (Goal.THRESHOLD, Goal.RESULT)

    def run(self, piece: Workpiece) -> None:
        if piece.goal is Goal.MASK or piece.goal is Goal.MAP:
            self.apply(piece, self._levels)
        else:
            super().run(piece)

    def cut(self, counts: np.ndarray) -> Cut:
        return Cut(self._levels)

    def cut_of_one_level(self) -> Cut:
        return Cut(self._levels)

    def follow(self, level: float, counts: np.ndarray, deadband: float) -> float:
        return level


class Fixed(_Manual):
    name = "fixed"
    summary = "The threshold that you give."
    use = "Controlled light and locked exposure."
    threshold = _level(127.0, "White above this")


class Band(_Manual):
    name = "band"
    summary = "White between two thresholds that you give."
    use = "Objects of a known middle grey, or a range of depth or temperature."
    has_surface = False
    low = _level(85.0, "White above this")
    high = _level(170.0, "White up to and including this")

    def check(self) -> None:
        if self.low > self.high:
            raise SettingError(f"low ({self.low:g}) is above high ({self.high:g}). Swap them.", "low")
        super().check()
