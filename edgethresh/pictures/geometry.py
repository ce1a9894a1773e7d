"""Maps pictures and points between the camera's frame, the upright frame and the working picture."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

from edgethresh.lazy import cv2, np
from edgethresh.pictures.resizing import resize_nearest, resized

Size = tuple[int, int]
"""A width and a height."""
Box = tuple[int, int, int, int]
"""A rectangle's x, y, width and height."""
Point = tuple[float, float]


@dataclass(frozen=True)
class Geometry:
    """Says how the working picture is made from a camera's frame of one size.

    The frame is turned and mirrored into the upright frame, in whose pixels all settings and measurements
    are given. The working picture is cut out of that, and scaled.
    """

    camera_size: Size
    swaps_axes: bool = False
    reversed_axes: tuple[bool, bool] = (False, False)
    """Whether x and y run backward, once the axes have been swapped."""
    roi: Box | None = None
    zoom: float = 1.0
    """The number of working pixels along one pixel of the frame."""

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
        return max(round(self.box[3] * self.zoom), 1), max(round(self.box[2] * self.zoom), 1)

    @cached_property
    def pixel_size(self) -> Point:
        """The width and the height of one working pixel, in pixels of the frame."""
        return self.box[2] / self.work_shape[1], self.box[3] / self.work_shape[0]

    @cached_property
    def origin(self) -> Point:
        """The place in the upright frame of the centre of the first working pixel."""
        return self.box[0] + (self.pixel_size[0] - 1) / 2, self.box[1] + (self.pixel_size[1] - 1) / 2

    @cached_property
    def is_scaled(self) -> bool:
        return self.pixel_size != (1, 1)

    @cached_property
    def is_turned(self) -> bool:
        return self.swaps_axes or any(self.reversed_axes)

    def whole(self) -> Geometry:
        """Returns the geometry whose working picture is the whole upright frame, at its own size."""
        return replace(self, roi=None, zoom=1.0)

    def upright(self, picture: np.ndarray) -> np.ndarray:
        """Turns a picture of the camera's frame upright."""
        return self._mirrored(cv2.transpose(picture) if self.swaps_axes else picture)

    def as_captured(self, picture: np.ndarray) -> np.ndarray:
        """Turns an upright picture back to the way in which the camera gave it."""
        return cv2.transpose(self._mirrored(picture)) if self.swaps_axes else self._mirrored(picture)

    def scaled(self, part: np.ndarray) -> np.ndarray:
        """Scales a picture of the region of interest to the working size."""
        return resized(part, self.work_shape[::-1]) if self.is_scaled else part

    def working_labels(self, labels: np.ndarray) -> np.ndarray:
        """Cuts and scales upright labels to lie over the working picture, without blending their values."""
        part = labels[self.region]
        return resize_nearest(part, np.empty(self.work_shape, part.dtype)) if self.is_scaled else part

    def point_to_frame(self, x: float, y: float) -> Point:
        """Maps a point of the working picture to the upright frame."""
        return self.origin[0] + x * self.pixel_size[0], self.origin[1] + y * self.pixel_size[1]

    def places_to_frame(self, places: np.ndarray) -> np.ndarray:
        """Does the same for an array of points, each given as x + iy."""
        if self.is_scaled:
            places = places.real * self.pixel_size[0] + 1j * self.pixel_size[1] * places.imag
        return places + complex(*self.origin)

    def box_to_frame(self, box: Box) -> Box:
        """Returns the box of the frame's pixels whose centres lie in a box of the working picture."""
        (x, y, width, height), (across, down) = box, self.pixel_size
        left, right = math.ceil(x * across - 0.5), math.ceil((x + width) * across - 0.5)
        top, bottom = math.ceil(y * down - 0.5), math.ceil((y + height) * down - 0.5)
        return self.box[0] + left, self.box[1] + top, max(right - left, 1), max(bottom - top, 1)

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
