"""The direction of each blob and of the centroid, as seen from the camera."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import cv2, np
from edgethresh.measures.calibration import Calibration, read_calibration
from edgethresh.measures.measure import DECIMALS, Locating
from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.view import Decoding, View
from edgethresh.results.measurements import Measurements
from edgethresh.settings.declaring import number, path

_UNTIL_EXACT = (3, 50, 1e-6)
"""OpenCV's own five rounds leave a wide lens's corners a degree out."""


class Angles(Locating):
    fov = number(
        None, "The camera's horizontal field of view in degrees, for yaw and pitch.", 1, 179, of_streams=True
    )
    calibration = path("An OpenCV or ROS calibration file, in place of fov.", of_streams=True)

    def is_on(self) -> bool:
        return bool(self.given)

    def check(self) -> None:
        if self.fov and self.calibration:
            raise SettingError("fov and calibration each describe the lens. Drop one.", "fov")

    def load(self, decoding: Decoding) -> None:
        self._calibration = read_calibration(self.calibration) if self.calibration else None

    def for_warm_up(self, blank: object) -> dict[str, Any]:
        return self.dropped()

    def locate(self, found: Measurements, view: View) -> Measurements:
        geometry, size = view.geometry, view.geometry.camera_size
        lens = self._calibration.at(size) if self._calibration else Calibration.of_view(self.fov or 0, size)
        if (centroid := found.centroid) and centroid.x is not None and centroid.y is not None:
            (angles,) = self._angles_of([(centroid.x, centroid.y)], lens, geometry)
            found = replace(found, centroid=replace(centroid, **angles))
        if (blobs := found.blobs) and blobs.valid:
            each = self._angles_of([blob.centroid for blob in blobs.largest], lens, geometry)
            aimed = (replace(blob, **angles) for blob, angles in zip(blobs.largest, each, strict=True))
            found = replace(found, blobs=replace(blobs, largest=tuple(aimed)))
        return found

    def _angles_of(
        self, places: Sequence[tuple[float, float]], lens: Calibration, geometry: Geometry
    ) -> list[dict[str, Any]]:
        """The lens is described as the camera gave the frame, so each place is turned back for it."""
        captured = geometry.points_to_camera(np.array(places))[:, None].copy()
        if lens.is_fisheye:
            rays = cv2.fisheye.undistortPoints(captured, lens.matrix, lens.distortion)
        elif hasattr(cv2, "undistortPointsIter"):
            rays = cv2.undistortPointsIter(captured, lens.matrix, lens.distortion, None, None, _UNTIL_EXACT)
        else:
            rays = cv2.undistortPoints(captured, lens.matrix, lens.distortion, criteria=_UNTIL_EXACT)
        upright = geometry.directions_to_upright(rays.reshape(-1, 2))
        return [
            {"yaw": _degrees(right, 1), "pitch": _degrees(-down, math.hypot(right, 1))}
            for right, down in upright.tolist()
        ]


def _degrees(across: float, ahead: float) -> float:
    return round(math.degrees(math.atan2(across, ahead)), DECIMALS) + 0.0
