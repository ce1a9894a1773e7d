"""Numbers taken from a mask's white pixels, in full-frame coordinates. Subscribers use them too.

x runs right and y down, and a pixel's centre is at its whole-numbered index. Where `valid` is false the
numbers are None, so that a lost target cannot pass for one that lies dead ahead.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Centroid:
    """The centre of all white pixels."""

    valid: bool = False
    x: float | None = None
    y: float | None = None
    yaw: float | None = None
    """The degrees to the right of the camera's axis, if `fov` or `calibration` is set."""
    pitch: float | None = None
    """The degrees above the camera's axis, if `fov` or `calibration` is set."""


@dataclass(frozen=True, slots=True)
class Blob:
    """A connected component: white pixels that touch, if only at a corner."""

    area: int
    box: tuple[int, int, int, int]
    """The upright rectangle around it, as x, y, width and height."""
    centroid: tuple[float, float]
    angle: float
    """The direction of its long axis, in degrees clockwise from level: above -90, and up to 90."""
    id: int | None = None
    """In a stream it stays the same while the blob moves, and no other blob gets it."""
    yaw: float | None = None
    pitch: float | None = None


@dataclass(frozen=True, slots=True)
class Blobs:
    """The blobs of one mask."""

    valid: bool = False
    count: int = 0
    """The number of all blobs, however small."""
    largest: tuple[Blob, ...] = ()
    """The largest blobs, up to `max_blobs` of them, with the largest first."""


@dataclass(frozen=True, slots=True)
class Junction:
    """A place where the line branches."""

    point: tuple[float, float]
    headings: tuple[float, ...]
    """The directions of its branches from left to right, in degrees clockwise from straight up."""


@dataclass(frozen=True, slots=True)
class Line:
    """The line that starts nearest the bottom of the mask."""

    valid: bool = False
    offset: float | None = None
    """How many pixels to the right of the frame's centre the line meets the region's bottom row."""
    heading: float | None = None
    """The line's direction, in degrees clockwise from straight up."""
    points: tuple[tuple[float, float], ...] = ()
    """The line's centre in each band that it passes through, nearest first."""
    path: tuple[tuple[float, float], ...] = ()
    """Points along the line's centre, from its near end to its far one."""
    width: float | None = None
    """The line's width at its near end, in pixels."""
    junctions: tuple[Junction, ...] = ()


@dataclass(frozen=True, slots=True)
class Measurements:
    """The measurements of one mask. Each is None unless `measure` asked for it."""

    centroid: Centroid | None = None
    blobs: Blobs | None = None
    line: Line | None = None

    def record(self) -> dict[str, Any]:
        """Returns the measurements that were asked for, ready for JSON."""
        import msgspec  # imported late, so that --help stays quick

        return {name: value for name, value in msgspec.to_builtins(self).items() if value is not None}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Measurements | None":
        """Returns the measurements in a result's record, or raises `msgspec.ValidationError`."""
        import msgspec

        found = msgspec.convert(record, cls)
        return None if found == cls() else found
