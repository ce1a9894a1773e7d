"""Reads the file that holds a picture's labels."""

import logging
from pathlib import Path

import numpy as np
from PIL import Image, UnidentifiedImageError

from edgethresh.errors import SettingError
from edgethresh.files.pixels import orientation_of, upright
from edgethresh.files.reading import read_image

log = logging.getLogger(__name__)

_MIN_JPEG_LEVEL = 16
"""JPEG's errors are as large as labels below this level."""
_TURNS = range(2, 9)
_QUARTER_TURNS = range(5, 9)
"""These EXIF orientations change a picture, and these swap its sides."""


def read_labels(path: Path) -> np.ndarray:
    """Reads a file of labels. Unlike `read_image`, it keeps transparency."""
    shown = read_image(path)
    with Image.open(path) as file:
        if file.format == "JPEG" and 0 < shown.max() < _MIN_JPEG_LEVEL:
            raise SettingError(
                f"{path} is a JPEG, which cannot keep labels as close together as 0 and 1. "
                "Make it again from the original labels, as PNG.",
                "labels",
            )
        if not file.has_transparency_data:
            return shown
        del shown  # a large photo's labels take tens of megabytes
        layer = np.asarray(file if file.mode == "RGBA" else file.convert("RGBA"))
        return layer if file.format == "TIFF" else upright(layer, orientation_of(file))


def read_example(picture: Path, labels: Path) -> tuple[np.ndarray, np.ndarray]:
    """Reads a picture and its labels, and warns if only the picture has an EXIF orientation.

    Some labelling tools ignore that orientation. If the labels' size shows that, they are turned too.
    """
    image, marks = read_image(picture), read_labels(labels)
    orientation = _orientation_in(picture)
    if orientation not in _TURNS or _orientation_in(labels) == orientation:
        return image, marks
    height, width = image.shape[:2]
    if orientation not in _QUARTER_TURNS or height == width:
        log.warning(
            "%s is turned or mirrored by its EXIF orientation, and %s is not. If the labels were drawn on "
            "the picture as it is stored, they do not lie on it: turn them, or remove the orientation.",
            picture,
            labels,
        )
    elif marks.shape[:2] == (width, height):
        log.warning("%s is turned by its EXIF orientation, so %s was turned to match.", picture, labels)
        marks = upright(marks, orientation)
    return image, marks


def _orientation_in(path: Path) -> int | None:
    try:
        with Image.open(path) as file:
            return orientation_of(file)
    except UnidentifiedImageError:  # `read_image` reads some TIFFs that Pillow does not
        return None
