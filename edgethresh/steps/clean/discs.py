"""Finds the discs that a blob is made of, from the circular arcs of its outline."""

from __future__ import annotations

import math
from typing import NamedTuple

from edgethresh.lazy import cv2, np

_LEAST_RADIUS = 4
"""In pixels. A smaller arc cannot be told from a corner."""
_LEAST_RELATIVE_RADIUS = 0.3
"""As a share of the blob's thickness. Smaller arcs are bumps on one thing, such as the teeth of a gear."""
_LEAST_SPAN = math.radians(45)
_LEAST_ARC_POINTS = 8
_NOTCH_POINTS = 2
"""This many points at each end of an arc are left out of its fit, since blur rounds a notch."""
_MOST_NOTCHES = 100
"""An outline with more is ragged, or so large a heap that its discs would not be worth their time."""
_LEAST_ROUND_SHARE = 0.6
"""A blob is made of discs if at least this share of its outline lies on them."""


class Disc(NamedTuple):
    x: float
    y: float
    radius: float

    def depth_at(self, x: np.ndarray | float, y: np.ndarray | float) -> np.ndarray:
        """Returns how far inside the disc a point lies, in pixels. It is negative outside."""
        return self.radius - np.hypot(x - self.x, y - self.y)


class Outline:
    """The outer contour of a blob, as `cv2.findContours` gives it with every point."""

    def __init__(self, contour: np.ndarray, mask_shape: tuple[int, ...]) -> None:
        self._contour, self._mask_shape = contour, mask_shape
        self._thickness = 2 * cv2.contourArea(contour) / cv2.arcLength(contour, True)  # a disc's radius
        self.notches = self._find_notches()
        """The concave corners, as rows of (x, y)."""

    def find_discs(self) -> list[Disc]:
        """Returns a disc for each round part, or none if most of the outline is not round."""
        if self._thickness < _LEAST_RADIUS or len(self.notches) > _MOST_NOTCHES:
            return []
        points, (height, width) = self._contour[:, 0], self._mask_shape
        is_on_border = ((points == 0) | (points == (width - 1, height - 1))).any(axis=1)
        is_notch = np.isin(points @ (1, width), self.notches @ (1, width), kind="sort")
        breaks = np.flatnonzero(is_on_border | is_notch)
        lengths = np.diff(breaks, append=breaks[:1] + len(points))
        is_long = lengths >= _LEAST_ARC_POINTS + 2 * _NOTCH_POINTS
        # This many more points may turn out not to be round. Most blobs are given up after a few arcs.
        spare = lengths[is_long].sum() - _LEAST_ROUND_SHARE * np.count_nonzero(~is_on_border)
        twice_around, is_cut_off = np.vstack([points, points]), is_on_border.any()
        discs: list[Disc] = []
        for length, start in sorted(zip(lengths[is_long], breaks[is_long], strict=True), reverse=True):
            if spare < 0:
                break
            disc = _fit_disc(twice_around[start + _NOTCH_POINTS : start + length - _NOTCH_POINTS])
            if not disc or not self._holds(disc, is_cut_off):
                spare -= length
            elif not any(_is_same_thing(disc, other) for other in discs):
                discs.append(disc)
        return discs if spare >= 0 else []

    def _find_notches(self) -> np.ndarray:
        roughness = min(max(0.04 * self._thickness, 1.5), 3)  # in pixels
        corners = cv2.approxPolyDP(self._contour, roughness, True)[:, 0]
        if len(corners) < 4 or cv2.isContourConvex(corners):
            return corners[:0]
        before = corners - np.roll(corners, 1, axis=0)
        after = np.roll(before, -1, axis=0)
        # An outer contour runs anticlockwise on the screen, so it turns clockwise at a notch.
        return corners[before[:, 0] * after[:, 1] > before[:, 1] * after[:, 0]]

    def _holds(self, disc: Disc, is_cut_off: bool) -> bool:
        """Returns whether the disc lies in the blob. It may reach beyond a blob that the frame cuts off."""
        if disc.radius < max(_LEAST_RADIUS, _LEAST_RELATIVE_RADIUS * self._thickness):
            return False
        room = cv2.pointPolygonTest(self._contour, (disc.x, disc.y), True)
        return room > (1 if is_cut_off else 0.8 * disc.radius - 1)


def _fit_disc(arc: np.ndarray) -> Disc | None:
    """Fits x^2 + y^2 = 2 a x + 2 b y + c by least squares. Returns None if the points are no circular arc."""
    middle = arc.mean(axis=0)
    points = arc - middle
    terms = np.column_stack([2 * points, np.ones(len(points))])
    centre = np.linalg.lstsq(terms, (points * points).sum(axis=1), rcond=None)[0][:2]
    distances = np.hypot(*(points - centre).T)
    radius = float(distances.mean())
    # Half a pixel is the grid's roughness. The share of the radius allows for a slightly tilted view.
    if distances.std() > 0.5 + 0.035 * radius or len(arc) < _LEAST_SPAN * radius:
        return None
    x, y = (middle + centre).tolist()
    return Disc(x, y, radius)


def _is_same_thing(one: Disc, other: Disc) -> bool:
    """Returns whether the smaller disc reaches out of the larger by less than 0.6 of its own radius."""
    smaller, larger = sorted((one, other), key=lambda disc: disc.radius)
    return bool(smaller.radius - larger.depth_at(smaller.x, smaller.y) < 0.6 * smaller.radius)
