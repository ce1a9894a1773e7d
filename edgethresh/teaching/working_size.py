"""Chooses the `work_width` of a taught recipe, so that it suits frames of any size."""

from collections.abc import Mapping, Sequence
from statistics import median_high
from typing import Any

import cv2
import numpy as np

from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.resizing import resize_nearest
from edgethresh.steps.frame.work_width import WorkWidth
from edgethresh.teaching.labels import WANTED

_MIN_PIXELS = 150_000
"""A picture is halved only while it keeps this many pixels, which is about half of 640x480."""
_MAX_PIXELS = 1920 * 1200
"""A larger picture is always halved, to bound the time and the memory."""
_MIN_KEPT_SHARE = 0.9
"""Halving must leave this share of the wanted pixels wanted, or else the things are too fine for it."""
_SIZE_SETTINGS = frozenset(
    ("min_area", "max_area", "erode", "dilate", "opening", "closing", "line_width", "window")
) | {"smooth_size", "tophat_size"}
"""These count working pixels, so halving would change what the user meant by them."""


def choose_work_width(
    geometries: Sequence[Geometry], labels: Sequence[np.ndarray], kept: Mapping[str, Any]
) -> int:
    """Returns the lessons' usual width, halved as often as the upright labels allow."""
    width = median_high(geometry.size[0] for geometry in geometries)
    pixels = max(each.box[2] * each.box[3] * (width / each.size[0]) ** 2 for each in geometries)
    may_halve = _SIZE_SETTINGS.isdisjoint(kept)
    while pixels > _MAX_PIXELS or (may_halve and pixels >= 4 * _MIN_PIXELS and _survive(labels, width // 2)):
        width, pixels = width // 2, pixels / 4
    limits = WorkWidth.declared["work_width"]
    return int(np.clip(width, limits.minimum, limits.maximum))


def _survive(labels: Sequence[np.ndarray], width: int) -> bool:
    """Returns whether the wanted things keep their shapes when they are scaled to that width and back."""
    shares = []
    for marks in labels:
        wanted = (marks == WANTED).view(np.uint8)
        if area := cv2.countNonZero(wanted):
            small = np.empty((max(len(marks) * width // marks.shape[1], 1), max(width, 1)), np.uint8)
            restored = resize_nearest(resize_nearest(wanted, small), np.empty_like(wanted))
            shares.append(cv2.countNonZero(restored & wanted) / area)
    return not shares or bool(np.mean(shares) >= _MIN_KEPT_SHARE)
