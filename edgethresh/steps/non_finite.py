"""Handles the pixels of a float picture that hold NaN or an infinity, such as a depth camera's holes."""

from __future__ import annotations

from edgethresh.lazy import cv2, np
from edgethresh.steps.values import Plane


def fill_holes_in(plane: Plane, deep: np.ndarray) -> None:
    """Leaves them out of the histogram, and gives each its nearest level so that a hole makes no edge."""
    is_finite = np.isfinite(deep)
    plane.counted = (is_finite if plane.counted is None else is_finite & (plane.counted != 0)).view(np.uint8)
    if is_finite.any():
        holes = (~is_finite).view(np.uint8)
        _, nearest = cv2.distanceTransformWithLabels(holes, cv2.DIST_L1, 3, labelType=cv2.DIST_LABEL_PIXEL)
        plane.pixels[~is_finite] = plane.pixels[is_finite][nearest[~is_finite] - 1]


def paint_holes(mask: np.ndarray, deep: np.ndarray, flip: int, is_infinity_white: bool) -> None:
    """Makes NaN black even in an inverted mask, and puts each infinity on its side of any threshold."""
    mask[deep == np.inf] = 255 * is_infinity_white ^ flip
    mask[deep == -np.inf] = flip
    mask[np.isnan(deep)] = 0
