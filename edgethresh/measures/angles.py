"""The direction of each blob and of the centroid, as seen from the camera."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import cv2, np
from edgethresh.measures.calibration import Calibration, read_calibration
from edgethresh.measures.measure import DECIMALS
from edgethresh.methods.method import Method
from edgethresh.settings.declaring import number, path
from edgethresh.steps.frame.turn import Turn
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece

_UNTIL_EXACT = (3, 50, 1e-6)
"""OpenCV's own five rounds leave a wide lens's corners a degree out."""


class Angles(Step):
    goal, stage, group = Goal.RESULT, "finish", "after"
    fov = number(
        None, "The camera's horizontal field of view in degrees, for yaw and pitch.", 1, 179, of_streams=True
    )
    calibration = path("An OpenCV or ROS calibration file, in place of fov.", of_streams=True)

    def __init__(self, given: Mapping[str, Any], method: Method) -> None:
        super().__init__(given, method)
        self._turn = Turn(given, method)

    def is_on(self) -> bool:
        return bool(self.given)

    def check(self) -> None:
        if self.fov and self.calibration:
            raise SettingError("fov and calibration each describe the lens. Drop one.", "fov")

    def start(self, given: Mapping[str, Any]) -> None:
        self._calibration = read_calibration(self.calibration) if self.calibration else None

    def for_warm_up(self, blank: object) -> dict[str, Any]:
        return self.dropped()

    def run(self, piece: Workpiece) -> None:
        found, size = piece.measured, self._turn.size_after((piece.shape[1], piece.shape[0]))
        lens = self._calibration.at(size) if self._calibration else Calibration.of_view(self.fov or 0, size)
        if (centroid := found.get("centroid")) and centroid.valid:
            (angles,) = self._angles_of([(centroid.x, centroid.y)], lens, piece.shape)
            found["centroid"] = replace(centroid, **angles)
        if (blobs := found.get("blobs")) and blobs.valid:
            each = self._angles_of([blob.centroid for blob in blobs.largest], lens, piece.shape)
            aimed = (replace(blob, **angles) for blob, angles in zip(blobs.largest, each, strict=True))
            found["blobs"] = replace(blobs, largest=tuple(aimed))

    def _angles_of(
        self, places: Sequence[tuple[float, float]], lens: Calibration, shape: tuple[int, ...]
    ) -> list[dict[str, float]]:
        """The lens is described as the camera gave the frame, so each place is turned back for it."""
        is_reversed, order = np.array(self._turn.reversed_axes), -1 if self._turn.swaps_axes else 1
        captured = np.where(is_reversed, np.subtract(shape[::-1], 1) - places, places)[
            :, None, ::order
        ].copy()
        if lens.is_fisheye:
            rays = cv2.fisheye.undistortPoints(captured, lens.matrix, lens.distortion)
        elif hasattr(cv2, "undistortPointsIter"):
            rays = cv2.undistortPointsIter(captured, lens.matrix, lens.distortion, None, None, _UNTIL_EXACT)
        else:
            rays = cv2.undistortPoints(captured, lens.matrix, lens.distortion, criteria=_UNTIL_EXACT)
        upright = rays.reshape(-1, 2)[:, ::order] * np.where(is_reversed, -1, 1)
        return [
            {"yaw": _degrees(right, 1), "pitch": _degrees(-down, math.hypot(right, 1))}
            for right, down in upright.tolist()
        ]


def _degrees(across: float, ahead: float) -> float:
    return round(math.degrees(math.atan2(across, ahead)), DECIMALS) + 0.0
