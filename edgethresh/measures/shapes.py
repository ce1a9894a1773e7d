"""A mask's connected white shapes, each reduced to its box and moments."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from edgethresh.kernels import masks
from edgethresh.lazy import np
from edgethresh.pictures.geometry import Box, Geometry

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace


class Shape(NamedTuple):
    area: int
    box: Box
    x: float
    y: float
    xx: float
    """The covariance of the pixels' positions: xx, xy and yy."""
    xy: float
    yy: float

    def in_frame(self, geometry: Geometry) -> Shape:
        """Maps a shape of the working picture to the upright frame."""
        if not geometry.roi and not geometry.is_scaled:
            return self
        (x, y), (across, down) = geometry.point_to_frame(self.x, self.y), geometry.pixel_size
        covariance = self.xx * across**2, self.xy * across * down, self.yy * down**2
        area = max(round(self.area * across * down), 1)
        return Shape(area, geometry.box_to_frame(self.box), x, y, *covariance)

    @property
    def angle(self) -> float:
        """The direction of the long axis, in degrees clockwise from level: above -90, and up to 90."""
        # Rounded, so that rounding errors give a square or a disc no direction.
        across, along = round(2 * self.xy, 6) + 0.0, round(self.xx - self.yy, 6) + 0.0
        degrees = round(math.degrees(math.atan2(across, along)) / 2, 3)
        return 90.0 if degrees == -90 else degrees


def largest_shapes(mask: np.ndarray, limit: int, workspace: Workspace) -> tuple[list[Shape], int]:
    """Returns at most `limit` shapes, largest first, and the number of all shapes."""
    runs = masks.components.find_runs(mask, 255, workspace)
    table, count = masks.moments.largest_components(runs, limit)
    return [_shape(row) for row in table.tolist()], count


def _shape(row: list[float]) -> Shape:
    area, left, top, right, bottom = map(int, row[:5])
    x, y, xx, xy, yy = (total / area for total in row[5:])
    return Shape(area, (left, top, right - left, bottom - top), x, y, xx - x * x, xy - x * y, yy - y * y)
