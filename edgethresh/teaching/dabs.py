"""Interprets dabs, which are the short brush strokes that label only a small part of a picture.

A dab on a thin line or a spot also covers background, so it is trimmed. A dab on a large object stands for
the rest of that object, so it is grown.
"""

from collections.abc import Callable, Sequence
from functools import partial

import cv2
import numpy as np

from edgethresh.teaching.labels import UNLABELLED, UNWANTED, WANTED

_MAX_MARGIN, _FEW_DABS = 0.25, 16
"""The threshold's margin is _MAX_MARGIN * (_FEW_DABS / dabs)², and at most _MAX_MARGIN."""
_RING_PIXELS = 3
"""A dab is compared with a ring of this width around it."""
_MAX_DABS = 40
_MIN_CONTRAST_OVER_RING = 2.0
"""A dab stands out if it differs from the ring by this many times the ring's own variation."""
_BACKGROUND_BELOW, _OBJECT_ABOVE = 0.35, 0.45
"""These are shares of the dab's largest difference from the ring around it."""
_MIN_BACKGROUND_SHARE = 0.35
"""A dab overshoots its object if at least this share of its pixels is background."""
_TOLERANCES = (6, 10, 16, 26, 40)
"""A patch is grown with each of these tolerances in turn, in grey levels."""
_STEP_TOLERANCES = (3, 6)
"""Failing that, it is grown while neighbouring pixels differ by at most these."""
_MAX_GROWTH = 1.1
"""A patch is stable once the next tolerance enlarges it by less than this factor."""
_MIN_BREADTH, _WIDEST_BRUSH = 3, 15
"""A dab grows only into a patch this many brush widths across, with the brush capped in pixels."""


def margin_for(labels: Sequence[np.ndarray]) -> float:
    """Returns the threshold's safety margin. It is widest for few dabs, which miss some of the shades."""
    dabs = sum(cv2.connectedComponents((marks != UNLABELLED).view(np.uint8))[0] - 1 for marks in labels)
    return _MAX_MARGIN * (_FEW_DABS / max(dabs, _FEW_DABS)) ** 2


def trim_dabs(pictures: Sequence[np.ndarray], labels: Sequence[np.ndarray]) -> None:
    """Unlabels the background under the wanted dabs, if most of them overshoot their object.

    If only a few seem to, they may just hold a glint.
    """
    dabs = [dab for pair in zip(pictures, labels, strict=True) for dab in _background_under_each(*pair)]
    overshooting = [(marks, background) for marks, background in dabs if background is not None]
    if 2 * len(overshooting) > len(dabs):
        for marks, background in overshooting:
            marks[background] = UNLABELLED


def grow_dabs(picture: np.ndarray, labels: np.ndarray) -> None:
    """Spreads each wanted dab over the broad, uniform patch that it lies in, and over similar pixels."""
    count, numbers, boxes, _ = cv2.connectedComponentsWithStats((labels == WANTED).view(np.uint8))
    smooth, is_unwanted = cv2.medianBlur(picture, 3), labels == UNWANTED
    for number in range(1, min(count, _MAX_DABS)):
        x, y, width, height, _ = boxes[number]
        places = np.argwhere(numbers[y : y + height, x : x + width] == number) + np.array([y, x])
        pixels = np.atleast_3d(smooth)[places[:, 0], places[:, 1]].astype(float)
        typical = int(np.abs(pixels - np.median(pixels, axis=0)).max(axis=1).argmin())
        patch = _patch_around(smooth, places[typical][::-1].tolist(), is_unwanted)
        brush = np.ones((_MIN_BREADTH * min(width, height, _WIDEST_BRUSH),) * 2, np.uint8)
        if patch is not None and cv2.erode(patch, brush).any():
            similar = _stable_patch(partial(_similar_pixels, smooth, pixels[typical]), is_unwanted)
            labels[(patch if similar is None else patch | similar) > 0] = WANTED


def _patch_around(picture: np.ndarray, seed: list[int], is_unwanted: np.ndarray) -> np.ndarray | None:
    """Returns the uniform or gently shaded patch around the seed, if it has a clear edge."""
    fill = partial(_flood_fill, picture, seed)
    if (patch := _stable_patch(fill, is_unwanted)) is not None:
        return patch
    patch = _stable_patch(partial(fill, is_stepwise=True), is_unwanted, _STEP_TOLERANCES)
    # Over half of the picture is more likely to be a leak through a soft edge.
    return patch if patch is not None and 2 * cv2.countNonZero(patch) < patch.size else None


def _stable_patch(
    within: Callable[[int], np.ndarray], is_unwanted: np.ndarray, tolerances: Sequence[int] = _TOLERANCES
) -> np.ndarray | None:
    """Returns the first patch that a wider tolerance hardly enlarges, unless it has unwanted pixels."""
    size = 0
    for tolerance in tolerances:
        patch = within(tolerance)
        if patch[is_unwanted].any():
            return None
        if (wider := cv2.countNonZero(patch)) < _MAX_GROWTH * size:
            return patch
        size = wider
    return None


def _flood_fill(
    picture: np.ndarray, seed: list[int], tolerance: int, is_stepwise: bool = False
) -> np.ndarray:
    flags = 4 | cv2.FLOODFILL_MASK_ONLY | (0 if is_stepwise else cv2.FLOODFILL_FIXED_RANGE)
    filled, limit = np.zeros(np.add(picture.shape[:2], 2), np.uint8), (tolerance,) * 3
    cv2.floodFill(picture, filled, seed, (0,), limit, limit, flags)
    return filled[1:-1, 1:-1]


def _similar_pixels(picture: np.ndarray, colour: np.ndarray, tolerance: int) -> np.ndarray:
    return cv2.inRange(picture, colour - tolerance, colour + tolerance)


def _background_under_each(
    picture: np.ndarray, labels: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray | None]]:
    """Returns, for each wanted dab, a view of the labels around it and a mask of the background under it."""
    count, numbers, boxes, _ = cv2.connectedComponentsWithStats((labels == WANTED).view(np.uint8))
    smooth = np.atleast_3d(cv2.GaussianBlur(picture, (3, 3), 0))
    dabs = []
    for number in range(1, min(count, _MAX_DABS)):
        x, y, width, height, _ = boxes[number]
        near = (
            slice(max(y - _RING_PIXELS, 0), y + height + _RING_PIXELS),
            slice(max(x - _RING_PIXELS, 0), x + width + _RING_PIXELS),
        )
        dabs.append((labels[near], _background_under(smooth[near], numbers[near] == number)))
    return dabs


def _background_under(picture: np.ndarray, dab: np.ndarray) -> np.ndarray | None:
    ring = cv2.dilate(dab.view(np.uint8), np.ones((2 * _RING_PIXELS + 1,) * 2, np.uint8)) > dab
    if not ring.any():
        return None
    difference = np.abs(picture - np.median(picture[ring], axis=0)).max(axis=2)
    peak = np.quantile(difference[dab], 0.98)
    stands_out = peak > _MIN_CONTRAST_OVER_RING * np.quantile(difference[ring], 0.7) + 1
    if not stands_out or np.mean(difference[dab] < _BACKGROUND_BELOW * peak) < _MIN_BACKGROUND_SHARE:
        return None
    return dab & (difference < _OBJECT_ABOVE * peak)
