"""Converts labels, however they were saved, to 255 for wanted, 0 for unwanted and 128 for unlabelled."""

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from edgethresh.errors import SettingError

WANTED, UNLABELLED, UNWANTED = 255, 128, 0
_TRANSPARENT, _OTHER_GREY = 1, 2
"""What these two codes mean depends on the labels of the other pictures."""
_MIN_COLOUR_SPREAD = 64
"""A pixel is painted in a colour, not in grey, if its channels differ by over this many levels."""
_MAX_STRAY_PIXELS, _MAX_STRAY_SHARE = 30, 0.05
"""White among coloured labels is an accident if it has at most this many pixels, and this share of theirs."""
_MAX_CLASS_NUMBER = 31
"""Grey levels up to this look black, so nobody paints with them. They number classes."""
_LISTED_VALUES = 8


class _Reading(NamedTuple):
    """One picture's labels, before they are compared with those of the others."""

    codes: np.ndarray
    greys: list[float]
    """If nothing is white or coloured, these are its levels besides black and the grey of 128."""
    name: str


def understand_labels(
    labels: Sequence[Any], shapes: Sequence[tuple[int, ...]], names: Sequence[str]
) -> list[np.ndarray]:
    """Returns the labels of pictures of these shapes and names, in the three standard values.

    If no picture has white or a colour, the one other grey level is wanted. If no picture has black,
    transparent pixels are the background.
    """
    readings = [_read(_as_array(*each), each[2]) for each in zip(labels, shapes, names, strict=True)]
    has_wanted, has_unwanted = (
        any((reading.codes == code).any() for reading in readings) for code in (WANTED, UNWANTED)
    )
    greys = {grey for reading in readings for grey in reading.greys}
    has_class_numbers = any(reading.greys and reading.greys[-1] <= _MAX_CLASS_NUMBER for reading in readings)
    if (len(greys) > 1 and not has_wanted) or (has_class_numbers and has_wanted):
        raise _several_values(readings)
    meanings = np.arange(256, dtype=np.uint8)
    meanings[_OTHER_GREY] = UNLABELLED if has_wanted else WANTED
    meanings[_TRANSPARENT] = UNLABELLED if has_unwanted else UNWANTED
    return [meanings[reading.codes] for reading in readings]


def only_value(labels: np.ndarray, wanted: int) -> np.ndarray:
    """Returns labels in which that grey level is wanted, and every other but 128 is background."""
    levels = labels if labels.ndim == 2 else labels[:, :, :3].max(axis=2)
    unwanted = np.where(levels == UNLABELLED, np.uint8(UNLABELLED), np.uint8(UNWANTED))
    return np.where(levels == wanted, np.uint8(WANTED), unwanted)


def _as_array(labels: Any, shape: tuple[int, ...], name: str) -> np.ndarray:
    """Returns the labels as (rows, columns, channels)."""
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
    return np.atleast_3d(values.astype(np.uint8) if values.dtype == bool else values)


def _read(channels: np.ndarray, name: str) -> _Reading:
    has_alpha = channels.shape[2] in (2, 4)
    planes = [channels[:, :, index] for index in range(channels.shape[2] - has_alpha)]
    low, high = reduce(np.fmin, planes), reduce(np.fmax, planes)
    is_opaque = channels[:, :, -1] > 0 if has_alpha else np.True_
    top = np.fmax.reduce(high, axis=None, where=is_opaque & (high != UNLABELLED), initial=0)
    white = 1 if top <= 1 else 65535 if top > 255 else 255
    is_white = (low == white) & is_opaque
    is_coloured = (high - low > np.float32(white * _MIN_COLOUR_SPREAD / 255)) & is_opaque
    max_stray = min(_MAX_STRAY_PIXELS, _MAX_STRAY_SHARE * np.count_nonzero(is_coloured))
    is_wanted = is_white if np.count_nonzero(is_white) > max_stray else is_coloured
    codes, greys = np.full(high.shape, UNLABELLED, np.uint8), []
    codes[high == 0], codes[is_wanted] = UNWANTED, WANTED
    if not is_wanted.any():
        is_grey = (high > 0) & is_opaque & ~_is_mid_grey(high, white)
        codes[is_grey], greys = _OTHER_GREY, np.unique(high[is_grey]).tolist()
    if has_alpha:
        codes[~is_opaque] = _TRANSPARENT
    return _Reading(codes, greys, name)


def _is_mid_grey(levels: np.ndarray, white: int) -> np.ndarray:
    """Returns where the levels are 128, or what 128 becomes among fractions or in 16 bits."""
    if white == 255:
        return levels == UNLABELLED
    return (levels == UNLABELLED) | ((levels >= white / 2) & (levels < white * (UNLABELLED + 0.5) / 255))


def _several_values(readings: Sequence[_Reading]) -> SettingError:
    name = max(readings, key=lambda reading: len(reading.greys)).name
    values = sorted({grey for reading in readings for grey in reading.greys})
    black = [0] * any((reading.codes == UNWANTED).any() for reading in readings)
    listed = ", ".join(f"{value:g}" for value in [*black, *values][:_LISTED_VALUES])
    more = " and more" * (len(black) + len(values) > _LISTED_VALUES)
    return SettingError(
        f"The labels hold the values {listed}{more}, and those of {name} have no white, so it is not clear "
        f"what is wanted. Choose one value, as with --wanted {values[-1]:g}, or in Python with "
        f"labels == {values[-1]:g}. If they were saved as JPEG, which alters values, make them again as PNG.",
        "labels",
    )
