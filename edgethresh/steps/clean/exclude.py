"""Keeps the mask black inside polygons, such as over the robot's own bumper or a clock in the picture."""

from __future__ import annotations

from functools import lru_cache

from edgethresh.lazy import cv2, np
from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.view import Decoding, View
from edgethresh.settings.declaring import polygons
from edgethresh.steps.step import Cleaning


class Exclude(Cleaning):
    exclude = polygons("Make the mask black inside these polygons.", of_camera=True)

    def is_on(self) -> bool:
        return bool(self.exclude)

    def load(self, decoding: Decoding) -> None:
        self._stencil_for = lru_cache(maxsize=1)(self._draw_stencil)

    def apply(self, mask: np.ndarray, view: View) -> None:
        region, stencil = self._stencil_for(view.geometry)
        mask[region] &= stencil

    def _draw_stencil(self, geometry: Geometry) -> tuple[tuple[slice, slice], np.ndarray]:
        """Returns the working pixels around the polygons, and their stencil: 0 inside, and 255 outside."""
        inside = np.zeros(geometry.shape, np.uint8)
        for polygon in self.exclude:  # one at a time, since OpenCV would leave their overlap empty
            cv2.fillPoly(inside, [np.array(polygon, np.int32)], (1,))
        inside = inside[geometry.region]
        if geometry.is_scaled:  # a working pixel is black if any part of it is excluded
            shares = cv2.resize(
                inside.astype(np.float32), geometry.work_shape[::-1], interpolation=cv2.INTER_AREA
            )
            inside = (shares > 0).view(np.uint8)
        x, y, width, height = cv2.boundingRect(inside)
        region = slice(y, y + height), slice(x, x + width)
        return region, inside[region] - np.uint8(1)
