"""What the library hands back. It needs only NumPy, because subscribers use it too.

`Result` is the one declaration of a frame's fields. The JSON record and the wire format's reader follow
from the fields that it marks as recorded.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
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
    """Returns the evenly spaced grey level that stands for each class in a multi-level mask."""
    return np.linspace(0, 255, classes).round().astype(np.uint8)


@dataclass(frozen=True, slots=True)
class Threshold:
    """A global method's answer, in the units of the input."""

    values: tuple[float, ...]
    normalized: tuple[float, ...]
    """The same thresholds on the scale 0..1."""
    separability: float
    """The between-class variance over the total variance, from 0 to 1."""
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


def _recorded(default: Any = MISSING) -> Any:
    """Declares a field of `Result` that its record holds under the same name."""
    return field(default=default, metadata={"is_recorded": True})


@dataclass(slots=True, eq=False)
class Result:
    """One frame's mask and what is known about it."""

    mask: np.ndarray
    """A uint8 (H, W) array of 0 and 255. With more than two classes, each has an evenly spaced grey."""
    method: str = _recorded()
    thresholds: tuple[float, ...] = _recorded(())
    """A global method's thresholds, in the input's units. It is empty if the threshold varies by pixel."""
    normalized: tuple[float, ...] = ()
    """The same thresholds on the scale 0..1."""
    separability: float | None = _recorded(None)
    """A global threshold's between-class variance over the total variance, from 0 to 1."""
    low_contrast: bool = _recorded(False)
    """Whether the picture is flat, or nearly so."""
    fallback: bool = _recorded(False)
    """Whether the method found no answer, so that the threshold is Otsu's."""
    classes: int = _recorded(2)
    palette: str = "grey"
    measurements: Measurements | None = None
    """What `measure` asked for. Each measurement has its own key in the record."""
    seq: int = _recorded(0)
    """The frame's number. A gap means that frames were dropped."""
    captured_ns: int = _recorded(0)
    """The time of capture, on the clock of `time.monotonic_ns`."""
    process_ms: float = _recorded(0.0)
    """The time that the pipeline took."""
    latency_ms: float = _recorded(0.0)
    """The time from capture to output."""
    dropped: int = _recorded(0)
    """The number of frames that have been skipped or lost so far."""
    degraded: bool = _recorded(False)
    """Whether cheaper settings stood in for those asked for, to keep the budget."""
    ros_header: tuple[str, int] | None = None
    """The `frame_id`, and the stamp in nanoseconds, of the ROS image that it was made from."""
    frame: np.ndarray | None = None
    """The upright picture that it was made from, as BGR or grey, if `keep_frame` is set."""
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
        """Returns the mask as it should be shown: itself, or BGR with `palette="colour"`."""
        if self.palette == "grey":
            return self.mask
        colour_of_grey = np.zeros((256, 3), np.uint8)
        colour_of_grey[class_greys(self.classes)] = _FALSE_COLOURS[: self.classes]
        return colour_of_grey.take(self.mask, axis=0)

    def record(self) -> dict[str, Any]:
        """Returns everything but the pixels, ready for JSON."""
        return record_of(self, self.coverage)


RECORDED_FIELDS = tuple(each.name for each in fields(Result) if each.metadata.get("is_recorded"))
_MILLISECOND_DECIMALS = 4


def record_of(result: Result, coverage: float) -> dict[str, Any]:
    """Returns the result's record, for a caller that has already counted the white pixels."""
    # People read these lines too, so the keys that they look for first are put first.
    record: dict[str, Any] = dict.fromkeys(("seq", "captured_ns", "method"))
    height, width = result.mask.shape
    record |= {"width": width, "height": height, "coverage": coverage, "threshold": result.threshold}
    for name in RECORDED_FIELDS:
        value = getattr(result, name)
        if name.endswith("_ms"):
            value = round(value, _MILLISECOND_DECIMALS)
        record[name] = list(value) if type(value) is tuple else value
    if result.measurements is not None:
        record |= result.measurements.record()
    return record
