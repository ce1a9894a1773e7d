"""Maps pictures and points between the camera's frame, the upright frame and the working picture."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from edgethresh.lazy import cv2, np

Size = tuple[int, int]
"""A width and a height."""
Box = tuple[int, int, int, int]
"""A rectangle's x, y, width and height."""
Point = tuple[float, float]


@dataclass(frozen=True)
class Geometry:
    """Says how the working picture is made from a camera's frame of one size.

    The frame is turned and mirrored into the upright frame, in whose pixels all settings and measurements
    are given. The working picture is cut out of that.
    """

    camera_size: Size
    swaps_axes: bool = False
    reversed_axes: tuple[bool, bool] = (False, False)
    """Whether x and y run backward, once the axes have been swapped."""
    roi: Box | None = None

    @cached_property
    def size(self) -> Size:
        """The size of the upright frame."""
        return self.camera_size[::-1] if self.swaps_axes else self.camera_size

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of the upright frame."""
        return self.size[::-1]

    @cached_property
    def box(self) -> Box:
        """The part of the upright frame that the working picture covers."""
        return self.roi or (0, 0, *self.size)

    @cached_property
    def region(self) -> tuple[slice, slice]:
        """The same part as rows and columns."""
        x, y, width, height = self.box
        return slice(y, y + height), slice(x, x + width)

    @cached_property
    def work_shape(self) -> tuple[int, int]:
        """The rows and columns of the working picture."""
        return self.box[3], self.box[2]

    @cached_property
    def is_turned(self) -> bool:
        return self.swaps_axes or any(self.reversed_axes)

    def whole(self) -> Geometry:
        """Returns the geometry whose working picture is the whole upright frame."""
        return replace(self, roi=None)

    def upright(self, picture: np.ndarray) -> np.ndarray:
        """Turns a picture of the camera's frame upright."""
        return self._mirrored(cv2.transpose(picture) if self.swaps_axes else picture)

    def as_captured(self, picture: np.ndarray) -> np.ndarray:
        """Turns an upright picture back to the way in which the camera gave it."""
        return cv2.transpose(self._mirrored(picture)) if self.swaps_axes else self._mirrored(picture)

    def working_part(self, picture: np.ndarray) -> np.ndarray:
        """Returns the part of an upright picture that lies over the working picture."""
        return picture[self.region]

    def point_to_frame(self, x: float, y: float) -> Point:
        """Maps a point of the working picture to the upright frame."""
        return self.box[0] + x, self.box[1] + y

    def points_to_camera(self, points: np.ndarray) -> np.ndarray:
        """Maps rows of (x, y) from the upright frame to the camera's."""
        mirrored = np.where(self.reversed_axes, np.subtract(self.size, 1) - points, points)
        return mirrored[:, ::-1] if self.swaps_axes else mirrored

    def directions_to_upright(self, directions: np.ndarray) -> np.ndarray:
        """Maps rows of (right, down) from the camera's axes to those of the upright frame."""
        swapped = directions[:, ::-1] if self.swaps_axes else directions
        return swapped * np.where(self.reversed_axes, -1, 1)

    def _mirrored(self, picture: np.ndarray) -> np.ndarray:
        across, down = self.reversed_axes
        return cv2.flip(picture, -1 if across and down else int(across)) if across or down else picture
