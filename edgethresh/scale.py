"""How uint16 and float input maps to 256 levels, and thresholds back to the input's units."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from edgethresh.lazy import np
from edgethresh.result import Threshold

_BIT_DEPTHS = (8, 10, 12, 14, 16)
_FEWEST_LEVELS = 32
_STRIP_PIXELS = 1 << 15


@dataclass(frozen=True)
class Scale:
    """Level i holds the inputs from `low + i * step` up to the next level; the end levels take the rest."""

    low: float
    step: float
    whole: bool
    """Whether the inputs are integers."""

    @classmethod
    def spanning(cls, low: float, high: float, whole: bool) -> Scale:
        return cls(low, max(high / 256 - low / 256, 1e-300), whole)

    def apply(self, deep: np.ndarray, grey: np.ndarray) -> None:
        rows = max(_STRIP_PIXELS // deep.shape[1], 1)
        for top in range(0, len(deep), rows):
            strip, target = deep[top : top + rows], grey[top : top + rows]
            if self.whole:
                _table(self).take(strip, out=target, mode="clip")
            else:
                target[:] = self._levels(strip)

    def to_input(self, level: float) -> float:
        """The value T for which `input > T` says the same as `grey > level`."""
        boundary = self.low + (math.floor(level) + 1) * self.step
        return float(math.ceil(boundary) - 1) if self.whole else math.nextafter(boundary, -math.inf)

    def surface_to_input(self, surface: np.ndarray) -> None:
        """The same for every pixel, in place."""
        thresholds = np.array([self.to_input(level) for level in range(-1, 256)])
        narrow = thresholds.astype(np.float32)
        narrow = np.where(narrow > thresholds, np.nextafter(narrow, np.float32(-np.inf)), narrow)
        for row in surface:
            row[:] = narrow[np.floor(row).clip(-1, 255).astype(np.intp) + 1]

    def threshold_to_input(self, found: Threshold) -> Threshold:
        details = {name: self.to_input(level) for name, level in found.details.items()}
        return replace(found, values=tuple(map(self.to_input, found.values)), details=details)

    def cutting_at(self, thresholds: list[float]) -> tuple[Scale, list[float]]:
        """A nearby scale on which one or two thresholds fall exactly between levels, and those levels."""
        nudge = 1e-9 * self.step
        edges = [math.floor(value) + 0.5 if self.whole else value + nudge for value in thresholds]
        width = edges[-1] - edges[0]
        span = min(math.ceil(width / self.step), 254)
        step = width / span if span else self.step
        level = min(max(round((edges[0] - self.low) / step) - 1, 0), 254 - span)
        levels = [float(level), float(level + span)]
        return Scale(edges[0] - (level + 1) * step, step, self.whole), levels[: len(thresholds)]

    def _levels(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            levels = np.subtract(values, self.low, dtype=np.float64) / self.step
        return np.fmin(np.fmax(levels, 0), 255).astype(np.uint8)  # fmax turns NaN into black


@lru_cache(maxsize=8)
def _table(scale: Scale) -> np.ndarray:
    return scale._levels(np.arange(1 << 16))


def choose_scale(image: np.ndarray, levels: tuple[float, ...] | None, bit_depth: int | None) -> Scale | None:
    """None for 8-bit input that needs no mapping."""
    if not levels and image.itemsize == 1:
        return None
    whole = image.dtype.kind == "u"
    if levels:
        return Scale.spanning(levels[0], levels[1], whole)
    if bit_depth and whole:
        return Scale.spanning(0, 2**bit_depth, whole)
    least, most = _finite_range(image if image.ndim == 2 else image[:, :, :3])
    tops = [2**bits for bits in _BIT_DEPTHS if most < 2**bits]
    # Resampling overshoots 1 by a rounding error, which must not make a picture 8-bit.
    top = 1 if most <= 1 + 1e-6 and not whole else min(tops, default=0)
    if least < most and (least < 0 or not top or (most - least) * 256 / top < _FEWEST_LEVELS - 1):
        return Scale.spanning(least, most, whole)
    return Scale.spanning(0, top or most, whole)


def _finite_range(image: np.ndarray) -> tuple[float, float]:
    least, most = float(image.min()), float(image.max())
    if math.isfinite(least) and math.isfinite(most):
        return least, most
    finite = image[np.isfinite(image)]
    return (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
