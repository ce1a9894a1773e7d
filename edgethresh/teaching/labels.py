"""Converts labels, however they were saved, to 255 for wanted, 0 for unwanted and 128 for unlabelled."""

from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from edgethresh.errors import SettingError
from edgethresh.files.reading import read_image

WANTED, UNLABELLED, UNWANTED = 255, 128, 0
_MIN_COLOUR_SPREAD = 64
"""A pixel is painted in a colour, not in grey, if its channels differ by over this many levels."""


def read_labels(path: Path) -> np.ndarray:
    """Reads a file of labels. Unlike `read_image`, it keeps transparency, which means unlabelled."""
    shown = read_image(path)
    with Image.open(path) as file:
        if not file.has_transparency_data or file.size != shown.shape[1::-1]:
            return shown
        return np.asarray(file.convert("RGBA"))


def check_labels(labels: Any, shape: tuple[int, ...], name: str) -> np.ndarray:
    if not hasattr(labels, "__array_interface__"):
        found = "missing" if labels is None else f"a {type(labels).__name__}, and not an array"
        raise SettingError(f"The labels of {name} are {found}. Give a mask of the picture's size.", "labels")
    is_palette = isinstance(labels, Image.Image) and labels.mode == "P"
    values = np.asarray(labels.convert("RGBA") if is_palette else labels)
    if values.dtype.kind not in "biuf" or values.ndim not in (2, 3) or values.shape[2:] > (4,):
        raise SettingError(f"The labels of {name} must be a grey or colour picture.", "labels")
    if values.shape[:2] != shape[:2]:
        sizes = f"{values.shape[1]}x{values.shape[0]}, but it is {shape[1]}x{shape[0]}"
        raise SettingError(f"The labels of {name} are {sizes}. Give labels of the same size.", "labels")
    channels = values.reshape(*shape[:2], -1)
    has_alpha = channels.shape[2] in (2, 4)
    planes = [channels[:, :, index] for index in range(channels.shape[2] - has_alpha)]
    low, high = np.fmin.reduce(planes), np.fmax.reduce(planes)
    if has_alpha:
        low, high = (np.where(channels[:, :, -1] > 0, plane, np.nan) for plane in (low, high))
    white = _white_of(high)
    wanted = low == white
    if not wanted.any():
        wanted = high > low + white * _MIN_COLOUR_SPREAD / 255
    return np.select([wanted, high == 0], [np.uint8(WANTED), np.uint8(UNWANTED)], np.uint8(UNLABELLED))


def _white_of(brightest: np.ndarray) -> float:
    top = float(np.fmax.reduce(brightest, axis=None))
    return 1.0 if top <= 1 else 65535.0 if top > 255 else 255.0
