"""What the library hands back. Needs NumPy alone, because subscribers use it too."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from edgethresh.lazy import np
from edgethresh.results.measurements import Measurements

# Darkest class first, as (blue, green, red). Neighbours differ in both hue and lightness.
_FALSE_COLOURS = (
    (70, 20, 20), (200, 120, 30), (60, 200, 250), (60, 60, 220), (110, 190, 70), (190, 80, 160),
    (230, 220, 110), (30, 130, 250), (190, 170, 250), (40, 100, 30), (160, 250, 210),
    (40, 60, 120), (250, 180, 190), (120, 120, 0), (140, 140, 140), (250, 250, 250),
)  # fmt: skip


def class_greys(classes: int) -> np.ndarray:
    """The evenly spaced grey level that stands for each class in a multi-level mask."""
    return np.linspace(0, 255, classes).round().astype(np.uint8)


@dataclass(frozen=True, slots=True)
class Threshold:
    """A global method's answer, in the units of the input."""

    values: tuple[float, ...]
    normalized: tuple[float, ...]
    """The same thresholds on the scale 0..1."""
    separability: float
    """Between-class variance over total variance, 0..1."""
    iterations: int = 0
    low_contrast: bool = False
    fallback: bool = False
    """The method found no answer, so this is Otsu's."""
    details: Mapping[str, float] = field(default_factory=dict)
    """What only this method reports, such as QIR's `a` and `c`."""

    @property
    def value(self) -> float:
        """The threshold; the lowest, where there are several."""
        return self.values[0]

    def __float__(self) -> float:
        return self.value


@dataclass(slots=True, eq=False)
class Result:
    """One frame's mask and what is known about it."""

    mask: np.ndarray
    """uint8 (H, W), 0 or 255. With more than two classes, one evenly spaced grey for each."""
    method: str
    thresholds: tuple[float, ...] = ()
    """Empty where the threshold varies across the frame."""
    normalized: tuple[float, ...] = ()
    """The same on the scale 0..1."""
    separability: float | None = None
    low_contrast: bool = False
    fallback: bool = False
    classes: int = 2
    palette: str = "grey"
    measurements: Measurements | None = None
    seq: int = 0
    captured_ns: int = 0
    """On the clock of `time.monotonic_ns`."""
    process_ms: float = 0.0
    latency_ms: float = 0.0
    """From capture to output."""
    dropped: int = 0
    """Frames skipped or lost so far."""
    degraded: bool = False
    """Made with cheaper settings than those asked for, to keep the deadline."""
    ros_header: tuple[str, int] | None = None
    """The `frame_id`, and the stamp in nanoseconds, of the ROS image that it was made from."""
    frame: np.ndarray | None = None
    """With `keep_frame`, the upright picture that it was made from: BGR or grey."""
    time: float | None = None
    """The frame's time in seconds: as given, as its video states, or of its capture. Subscribers get None."""

    @property
    def threshold(self) -> float | None:
        """The global threshold (the lowest of several), or None for a local method."""
        return self.thresholds[0] if self.thresholds else None

    @property
    def coverage(self) -> float:
        """The share of white pixels."""
        white = self.mask if self.classes == 2 else self.mask == 255
        return int(np.count_nonzero(white)) / self.mask.size

    def picture(self) -> np.ndarray:
        """The mask as it should be shown: itself, or BGR with `palette="colour"`."""
        if self.palette == "grey":
            return self.mask
        colour_of_grey = np.zeros((256, 3), np.uint8)
        colour_of_grey[class_greys(self.classes)] = _FALSE_COLOURS[: self.classes]
        return colour_of_grey.take(self.mask, axis=0)

    def record(self) -> dict[str, Any]:
        """Everything but the pixels, ready for JSON."""
        return record_of(self, self.coverage)


def record_of(result: Result, coverage: float) -> dict[str, Any]:
    """For a caller that has already counted the white pixels."""
    record = {
        "seq": result.seq,
        "captured_ns": result.captured_ns,
        "method": result.method,
        "width": result.mask.shape[1],
        "height": result.mask.shape[0],
        "threshold": result.threshold,
        "thresholds": list(result.thresholds),
        "classes": result.classes,
        "separability": result.separability,
        "low_contrast": result.low_contrast,
        "fallback": result.fallback,
        "coverage": coverage,
        "process_ms": round(result.process_ms, 4),
        "latency_ms": round(result.latency_ms, 4),
        "dropped": result.dropped,
        "degraded": result.degraded,
    }
    if result.measurements is not None:
        record.update(result.measurements.record())
    return record
