"""What a dab means. On a hairline or a spot it is too wide; on a large thing it stands for the rest."""

from collections.abc import Callable, Sequence
from functools import partial

import cv2
import numpy as np

from edgethresh.teaching.labels import UNSAID, UNWANTED, WANTED

_MOST_ROOM, _FEW_DABS = 0.25, 16
_RING = 3
_MOST_DABS = 40
_LEAD_OVER_RING = 2.0
_GROUND_BELOW, _THING_ABOVE = 0.35, 0.45
"""Shares of the dab's largest difference from the ring around it."""
_LEAST_GROUND = 0.35
_TOLERANCES = (6, 10, 16, 26, 40)
_MOST_GROWTH = 1.1
_LEAST_BREADTH, _WIDEST_BRUSH = 3, 15
"""A narrower patch, in brush widths, is already shown well by its dabs."""
_FILL_BY_SEED = 4 | cv2.FLOODFILL_FIXED_RANGE | cv2.FLOODFILL_MASK_ONLY


def room_for(labels: Sequence[np.ndarray]) -> float:
    """A few dabs show only some of the thing's shades, so a cut must leave room for the others."""
    dabs = sum(cv2.connectedComponents((marks != UNSAID).view(np.uint8))[0] - 1 for marks in labels)
    return _MOST_ROOM * (_FEW_DABS / max(dabs, _FEW_DABS)) ** 2


def trim_dabs(pictures: Sequence[np.ndarray], labels: Sequence[np.ndarray]) -> None:
    """Makes the ground under wanted dabs unsaid, if most dabs overshoot. One alone may only hold a glint."""
    dabs = [dab for pair in zip(pictures, labels, strict=True) for dab in _examine(*pair)]
    overshooting = [(marks, ground) for marks, ground in dabs if ground is not None]
    if 2 * len(overshooting) > len(dabs):
        for marks, ground in overshooting:
            marks[ground] = UNSAID


def grow_dabs(picture: np.ndarray, labels: np.ndarray) -> None:
    """Spreads each wanted dab over the broad, even patch that it lies in, and over others just like it."""
    count, numbers, boxes, _ = cv2.connectedComponentsWithStats((labels == WANTED).view(np.uint8))
    smooth, is_unwanted = cv2.medianBlur(picture, 3), labels == UNWANTED
    for number in range(1, min(count, _MOST_DABS)):
        x, y, width, height, _ = boxes[number]
        places = np.argwhere(numbers[y : y + height, x : x + width] == number) + np.array([y, x])
        pixels = np.atleast_3d(smooth)[places[:, 0], places[:, 1]].astype(float)
        usual = int(np.abs(pixels - np.median(pixels, axis=0)).max(axis=1).argmin())
        patch = _sharp_patch(partial(_touching, smooth, places[usual][::-1].tolist()), is_unwanted)
        brush = np.ones((_LEAST_BREADTH * min(width, height, _WIDEST_BRUSH),) * 2, np.uint8)
        if patch is not None and cv2.erode(patch, brush).any():
            alike = _sharp_patch(partial(_alike, smooth, pixels[usual]), is_unwanted)
            labels[(patch if alike is None else patch | alike) > 0] = WANTED


def _sharp_patch(within: Callable[[int], np.ndarray], is_unwanted: np.ndarray) -> np.ndarray | None:
    """The first patch that a wider tolerance hardly enlarges, unless that takes in what is not wanted."""
    size = 0
    for tolerance in _TOLERANCES:
        patch = within(tolerance)
        if patch[is_unwanted].any():
            return None
        if (wider := cv2.countNonZero(patch)) < _MOST_GROWTH * size:
            return patch
        size = wider
    return None


def _touching(picture: np.ndarray, seed: list[int], tolerance: int) -> np.ndarray:
    filled, limit = np.zeros(np.add(picture.shape[:2], 2), np.uint8), (tolerance,) * 3
    cv2.floodFill(picture, filled, seed, (0,), limit, limit, _FILL_BY_SEED)
    return filled[1:-1, 1:-1]


def _alike(picture: np.ndarray, colour: np.ndarray, tolerance: int) -> np.ndarray:
    return cv2.inRange(picture, colour - tolerance, colour + tolerance)


def _examine(picture: np.ndarray, labels: np.ndarray) -> list[tuple[np.ndarray, np.ndarray | None]]:
    """For each dab a view of the labels around it, and which of those are its ground."""
    count, numbers, boxes, _ = cv2.connectedComponentsWithStats((labels == WANTED).view(np.uint8))
    smooth = np.atleast_3d(cv2.GaussianBlur(picture, (3, 3), 0))
    dabs = []
    for number in range(1, min(count, _MOST_DABS)):
        x, y, width, height, _ = boxes[number]
        near = slice(max(y - _RING, 0), y + height + _RING), slice(max(x - _RING, 0), x + width + _RING)
        dabs.append((labels[near], _ground_of(smooth[near], numbers[near] == number)))
    return dabs


def _ground_of(picture: np.ndarray, dab: np.ndarray) -> np.ndarray | None:
    ring = cv2.dilate(dab.view(np.uint8), np.ones((2 * _RING + 1,) * 2, np.uint8)) > dab
    if not ring.any():
        return None
    difference = np.abs(picture - np.median(picture[ring], axis=0)).max(axis=2)
    peak = np.quantile(difference[dab], 0.98)
    stands_out = peak > _LEAD_OVER_RING * np.quantile(difference[ring], 0.7) + 1
    if not stands_out or np.mean(difference[dab] < _GROUND_BELOW * peak) < _LEAST_GROUND:
        return None
    return dab & (difference < _THING_ABOVE * peak)
