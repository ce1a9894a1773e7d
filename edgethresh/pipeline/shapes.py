"""A mask's connected white shapes, each reduced to its box and moments."""

import math
from typing import NamedTuple

import cv2
import numpy as np


class Shape(NamedTuple):
    area: int
    left: int
    top: int
    width: int
    height: int
    x: float
    y: float
    xx: float
    """The covariance of the pixels' positions: xx, xy and yy."""
    xy: float
    yy: float

    @property
    def angle(self) -> float:
        degrees = round(math.degrees(math.atan2(2 * self.xy, self.xx - self.yy)) / 2, 3)
        return 90.0 if degrees == -90 else degrees


def largest_shapes(mask: np.ndarray, limit: int, min_height: int = 1) -> tuple[list[Shape], int]:
    """At most `limit` shapes, largest first, and the number of all shapes."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    tall = np.flatnonzero(stats[1:, cv2.CC_STAT_HEIGHT] >= min_height) + 1
    shapes = []
    for label in tall[np.argsort(-stats[tall, cv2.CC_STAT_AREA], kind="stable")[:limit]]:
        left, top, width, height, area = stats[label].tolist()
        m = cv2.moments((labels[top : top + height, left : left + width] == label).view(np.uint8))
        x, y, xx, xy, yy = (m[name] / area for name in ("m10", "m01", "mu20", "mu11", "mu02"))
        shapes.append(Shape(area, left, top, width, height, left + x, top + y, xx, xy, yy))
    return shapes, count - 1
