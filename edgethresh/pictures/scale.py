"""Maps uint16 and float input to 256 levels, and thresholds back to the input's units."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from edgethresh import kernels
from edgethresh.lazy import np
from edgethresh.pictures.arrays import with_adjacent_columns
from edgethresh.results.result import Threshold


@dataclass(frozen=True)
class Scale:
    """Level i holds the inputs from `low + i * step` up to the next level; the end levels take the rest."""

    low: float
    step: float
    whole: bool
    """Whether the inputs are integers."""

    @classmethod
    def spanning(cls, low: float, high: float, whole: bool) -> Scale:
        return cls(float(low), max(high / 256 - low / 256, 1e-300), whole)

    @property
    def high(self) -> float:
        return self.low + 256 * self.step

    def apply(self, deep: np.ndarray, grey: np.ndarray) -> bool:
        """Writes the level of each value to `grey`, and returns whether every value was finite."""
        return not kernels.deep.map_levels(with_adjacent_columns(deep), grey, self.low, self.step)

    def to_input(self, level: float) -> float:
        """Returns the value T for which `input > T` says the same as `grey > level`."""
        boundary = self.low + (math.floor(level) + 1) * self.step
        return float(math.ceil(boundary) - 1) if self.whole else math.nextafter(boundary, -math.inf)

    def surface_to_input(self, surface: np.ndarray) -> None:
        """Applies `to_input` to every threshold of a float32 surface, in place."""
        thresholds = np.array([self.to_input(level) for level in range(-1, 256)])
        narrow = thresholds.astype(np.float32)
        narrow = np.where(narrow > thresholds, np.nextafter(narrow, np.float32(-np.inf)), narrow)
        for row in surface:
            row[:] = narrow[np.floor(row).clip(-1, 255).astype(np.intp) + 1]

    def threshold_to_input(self, found: Threshold) -> Threshold:
        details = {name: self.to_input(level) for name, level in found.details.items()}
        return replace(found, values=tuple(map(self.to_input, found.values)), details=details)

    def cutting_at(self, thresholds: list[float]) -> tuple[Scale, list[float]]:
        """Returns a nearby scale on which one or two thresholds fall between levels, and those levels."""
        nudge = 1e-9 * self.step
        edges = [math.floor(value) + 0.5 if self.whole else value + nudge for value in thresholds]
        width = edges[-1] - edges[0]
        span = min(math.ceil(width / self.step), 254)
        step = width / span if span else self.step
        level = min(max(round((edges[0] - self.low) / step) - 1, 0), 254 - span)
        levels = [float(level), float(level + span)]
        return Scale(edges[0] - (level + 1) * step, step, self.whole), levels[: len(thresholds)]
