"""The camera model that turns a pixel into the direction that it looks in."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass, replace
from functools import cached_property

from edgethresh.errors import SettingError
from edgethresh.lazy import cv2, np

log = logging.getLogger(__name__)

Size = tuple[int, int]
"""Width and height, in pixels."""

_ASPECT_TOLERANCE = 0.02
"""Two sizes show the same view if their aspect ratios differ by at most this share."""

# Limits on the principal point's distance from the centre, as shares of the width or the height.
_USUAL_OFFSET = 0.06
_MOST_OFFSET = 0.12
_MOST_DIAGONAL_OFFSET = 0.07
"""For an offset of one sign on both axes, which is what a calibration of another size gives."""

_UNTIL_EXACT = (3, 200, 1e-7)
"""At most 200 iterations, to within 1e-7 focal lengths. OpenCV's default of 5 leaves corners a degree out."""
_FISHEYE_TABLE_ROWS = 2048


@dataclass(frozen=True)
class Calibration:
    matrix: np.ndarray
    """OpenCV's 3x3 camera matrix, in pixels."""
    distortion: np.ndarray
    """OpenCV's coefficients: k1, k2, p1, p2 and so on, or k1 to k4 for a fisheye lens."""
    size: Size | None
    """The frame size that the matrix refers to, if the file states one."""
    is_fisheye: bool = False

    @classmethod
    def of_view(cls, degrees: float, size: Size) -> Calibration:
        """Returns a lens without distortion that has this horizontal field of view."""
        focal = size[0] / 2 / math.tan(math.radians(degrees / 2))
        x, y = ((side - 1) / 2 for side in size)
        return cls(np.array([[focal, 0, x], [0, focal, y], [0, 0, 1]]), np.zeros(4), size)

    def at(self, size: Size) -> Calibration:
        """Returns the calibration for frames of `size`, or refuses if they cannot show the same view."""
        if self.size is None:
            self._check_centred(size)
            return replace(self, size=size)
        across, down = np.divide(size, self.size)
        if abs(across / down - 1) > _ASPECT_TOLERANCE:
            raise SettingError(
                f"calibration was made at {self.size[0]}x{self.size[1]}, and a frame of {size[0]}x{size[1]} "
                "has another shape, so its view is not known. Calibrate at this size, or use fov.",
                "calibration",
            )
        scaling = np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2], [0, 0, 1]])
        return replace(self, matrix=scaling @ self.matrix, size=size)

    def rays(self, pixels: np.ndarray) -> np.ndarray:
        """Returns a (right, down, ahead) direction, of any length, for each (x, y) row of `pixels`."""
        (focal_x, skew, centre_x), (_, focal_y, centre_y), _ = self.matrix.tolist()
        down = (pixels[:, 1] - centre_y) / focal_y
        distorted = np.column_stack([(pixels[:, 0] - centre_x - skew * down) / focal_x, down])
        if not self.is_fisheye:
            return _pinhole_rays(distorted, self.distortion)
        radius = np.hypot(*distorted.T)
        angle = np.interp(radius, *self._fisheye_table)
        sideways = distorted * (np.sin(angle) / np.maximum(radius, 1e-12))[:, None]
        return np.column_stack([sideways, np.cos(angle)])

    @cached_property
    def _fisheye_table(self) -> tuple[np.ndarray, np.ndarray]:
        """The radii r = t (1 + k1 t^2 + k2 t^4 + k3 t^6 + k4 t^8), and their angles t from the axis.

        It replaces `cv2.fisheye.undistortPoints`, which stops at 90 degrees from the axis.
        """
        angles = np.linspace(0, math.pi, _FISHEYE_TABLE_ROWS)
        radii = angles * np.polyval([*self.distortion[::-1], 1], angles * angles)
        is_rising = np.logical_and.accumulate(np.diff(radii, prepend=-1) > 0)
        return radii[is_rising], angles[is_rising]

    def _check_centred(self, size: Size) -> None:
        """The principal point is the only sign of the size that a file without one was made at."""
        across, down = centre_offset(self.matrix, size)
        offset = max(abs(across), abs(down))
        if offset <= _USUAL_OFFSET:
            return
        x, y = self.matrix[:2, 2]
        message = (
            f"calibration states no image size, and its principal point ({x:.0f}, {y:.0f}) is far from the "
            f"centre of a frame of {size[0]}x{size[1]}. It may have been made at about "
            f"{2 * x:.0f}x{2 * y:.0f}. Add the true image_width and image_height to the file."
        )
        is_diagonal = across * down > 0 and min(abs(across), abs(down)) > _MOST_DIAGONAL_OFFSET
        if offset > _MOST_OFFSET or is_diagonal:
            raise SettingError(message, "calibration")
        log.warning("%s", message)


def centre_offset(matrix: np.ndarray, size: Size) -> tuple[float, float]:
    """Returns the principal point's offset from the centre, as shares of the width and the height."""
    return matrix[0, 2] / size[0] - 0.5, matrix[1, 2] / size[1] - 0.5


def _pinhole_rays(distorted: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    points, identity = distorted[:, None], np.eye(3)
    if hasattr(cv2, "undistortPointsIter"):  # OpenCV 4
        points = cv2.undistortPointsIter(points, identity, coefficients, None, None, _UNTIL_EXACT)
    else:
        points = cv2.undistortPoints(points, identity, coefficients, criteria=_UNTIL_EXACT)
    rays = np.ones((len(points), 3))
    rays[:, :2] = points[:, 0]
    return rays
