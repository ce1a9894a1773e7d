"""The direction of each blob and of the centroid, as seen from the camera."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.measures.calibration import Calibration, read_calibration
from edgethresh.measures.measure import DECIMALS, Locating
from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.view import Decoding, View
from edgethresh.results.measurements import Measurements
from edgethresh.settings.declaring import number, path

log = logging.getLogger(__name__)

_LEAST_UNCROPPED = 0.97
"""A view of at least this share of the sensor's width counts as the whole width."""


class Angles(Locating):
    fov = number(
        None,
        "The camera's horizontal field of view in degrees. It gives blobs a yaw and a pitch.",
        1,
        179,
        of_streams=True,
    )
    calibration = path(
        "A camera calibration file, such as OpenCV's or ROS's, to use in place of fov.", of_streams=True
    )

    def is_on(self) -> bool:
        return bool(self.given)

    def check(self) -> None:
        if self.fov and self.calibration:
            raise SettingError("fov and calibration each describe the lens. Drop one.", "fov")

    def load(self, decoding: Decoding) -> None:
        self._calibration = read_calibration(self.calibration) if self.calibration else None
        self._lens: Calibration | None = None

    def for_warm_up(self, blank: object) -> dict[str, Any]:
        return self.dropped()

    def locate(self, found: Measurements, view: View) -> Measurements:
        geometry = view.geometry
        lens = self._lens_at(geometry.camera_size)
        if (centroid := found.centroid) and centroid.x is not None and centroid.y is not None:
            (angles,) = self._angles_of([(centroid.x, centroid.y)], lens, geometry)
            found = replace(found, centroid=replace(centroid, **angles))
        if (blobs := found.blobs) and blobs.valid:
            each = self._angles_of([blob.centroid for blob in blobs.largest], lens, geometry)
            aimed = (replace(blob, **angles) for blob, angles in zip(blobs.largest, each, strict=True))
            found = replace(found, blobs=replace(blobs, largest=tuple(aimed)))
        return found

    def _lens_at(self, size: tuple[int, int]) -> Calibration:
        """Returns the lens for frames of this size. It is kept, so a doubtful size is warned of once."""
        if self._lens is None or self._lens.size != size:
            stored = self._calibration
            self._lens = stored.at(size) if stored else Calibration.of_view(self.fov or 0, size)
        return self._lens

    def _angles_of(
        self, places: Sequence[tuple[float, float]], lens: Calibration, geometry: Geometry
    ) -> list[dict[str, Any]]:
        """Returns each place's yaw and pitch. The lens describes the frame before any rotate or flip."""
        rays = lens.rays(geometry.points_to_camera(np.array(places)))
        upright = geometry.directions_to_upright(rays[:, :2])
        return [
            {"yaw": _degrees(right, ahead), "pitch": _degrees(-down, math.hypot(right, ahead))}
            for (right, down), ahead in zip(upright.tolist(), rays[:, 2].tolist(), strict=True)
        ]


class CropWarning:
    """Warns once that `fov` or `calibration` may describe a wider view than a camera's frames have.

    The crop cannot simply be applied, because the user may have measured the lens in this very mode.
    """

    _checked: object = None

    def check(self, given: Mapping[str, Any], share: float, widest_share: float) -> None:
        """The frames show `share` of the sensor's width, where the widest mode would show `widest_share`."""
        fov, calibration = given.get("fov"), given.get("calibration")
        if self._checked == (fov, calibration, share):
            return
        self._checked = fov, calibration, share
        if fov and share < _LEAST_UNCROPPED:
            log.warning(
                "The camera crops its view to %.0f%% of the sensor's width. If fov = %g is for the whole "
                "sensor, as in a data sheet, the angles are too large: set fov = %.1f.",
                100 * share,
                fov,
                2 * math.degrees(math.atan(share * math.tan(math.radians(fov / 2)))),
            )
        elif calibration and share < _LEAST_UNCROPPED * widest_share:
            log.warning(
                "The camera's mode crops its view to %.0f%% of the sensor's width. The angles are wrong "
                "unless the calibration was made in this mode. Calibrate in it, or choose a wider mode with "
                "fps, size or sensor_mode.",
                100 * share,
            )


def _degrees(across: float, ahead: float) -> float:
    return round(math.degrees(math.atan2(across, ahead)), DECIMALS) + 0.0  # Adding zero turns -0.0 into 0.0.
