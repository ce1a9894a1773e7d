"""Scales pictures to the working size, and masks back from it."""

from __future__ import annotations

from edgethresh.lazy import cv2, np


def resized(picture: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Returns the picture at that width and height: averaged if smaller, and interpolated if larger."""
    width, height = size
    if width > picture.shape[1]:
        return cv2.resize(picture, size, interpolation=cv2.INTER_LINEAR)
    while _may_halve(picture.shape, size):  # halving is the one case that OpenCV vectorises
        picture = cv2.resize(picture, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    is_done = picture.shape[:2] == (height, width)
    return picture if is_done else cv2.resize(picture, size, interpolation=cv2.INTER_AREA)


def _may_halve(shape: tuple[int, ...], size: tuple[int, int]) -> bool:
    """By a whole factor, the averages stay exact. By any other, halving may only begin a large reduction."""
    (rows, columns), (width, height) = shape[:2], size
    if columns % width == 0 and rows % height == 0:
        return columns % (2 * width) == 0 and rows % (2 * height) == 0
    return columns % 2 == rows % 2 == 0 and columns >= 3 * width and rows >= 3 * height


def resize_nearest(picture: np.ndarray, out: np.ndarray) -> np.ndarray:
    """Fills `out` with the picture's nearest pixels, so that no new value appears. Returns `out`."""
    wide = cv2.resize(picture, (out.shape[1], len(picture)), interpolation=cv2.INTER_NEAREST_EXACT)
    rows = (2 * np.arange(len(out)) + 1) * len(picture) // (2 * len(out))
    return np.take(wide, rows, axis=0, out=out, mode="clip")  # copying whole rows is quicker than OpenCV
