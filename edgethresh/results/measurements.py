"""Numbers taken from a mask's white pixels, in full-frame coordinates. Subscribers use them too.

x runs right and y down, and a pixel's centre is at its whole-numbered index. Where `valid` is false the
numbers are None, so that a lost target cannot pass for one that lies dead ahead.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Centroid:
    valid: bool = False
    x: float | None = None
    y: float | None = None
    yaw: float | None = None
    """Degrees right of the camera's axis, with `fov` or `calibration`."""
    pitch: float | None = None
    """Degrees above it."""


@dataclass(frozen=True, slots=True)
class Blob:
    """White pixels that touch, if only at a corner."""

    area: int
    box: tuple[int, int, int, int]
    """x, y, width, height."""
    centroid: tuple[float, float]
    angle: float
    """Of the long axis, in degrees clockwise from level: above -90, up to 90."""
    id: int | None = None
    """In a stream it stays the same while the blob moves, and no other blob gets it."""
    yaw: float | None = None
    pitch: float | None = None


@dataclass(frozen=True, slots=True)
class Blobs:
    valid: bool = False
    count: int = 0
    """Of all blobs, however small."""
    largest: tuple[Blob, ...] = ()
    """Largest first."""


@dataclass(frozen=True, slots=True)
class Junction:
    point: tuple[float, float]
    headings: tuple[float, ...]
    """Of the branches that leave it, left to right, in degrees clockwise from straight up."""


@dataclass(frozen=True, slots=True)
class Line:
    valid: bool = False
    offset: float | None = None
    """Pixels to the right of the frame's centre, where the fitted line meets the region's bottom row."""
    heading: float | None = None
    """Degrees clockwise from straight up."""
    points: tuple[tuple[float, float], ...] = ()
    """The line's centre in each band that it passes through, nearest first."""
    path: tuple[tuple[float, float], ...] = ()
    """Along its centre, from the near end to the far one."""
    width: float | None = None
    """At the near end."""
    junctions: tuple[Junction, ...] = ()


@dataclass(frozen=True, slots=True)
class Measurements:
    """Each is None unless `measure` asked for it."""

    centroid: Centroid | None = None
    blobs: Blobs | None = None
    line: Line | None = None

    def record(self) -> dict[str, Any]:
        import msgspec  # not above, since declaring a measure must stay quick

        return {name: value for name, value in msgspec.to_builtins(self).items() if value is not None}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Measurements | None":
        """What a result's record holds of these, or a `msgspec.ValidationError`."""
        import msgspec

        found = msgspec.convert(record, cls)
        return None if found == cls() else found
