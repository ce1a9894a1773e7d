"""Converts a colour array to grey, by OpenCV."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from edgethresh.lazy import cv2, np

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace

_BGR_WEIGHTS = {"classic": (0.11, 0.59, 0.3), "bt601": (0.114, 0.587, 0.299)}
_STRIP_PIXELS = 1 << 16


def luma_of(image: np.ndarray, luma: str, order: str, workspace: Workspace) -> np.ndarray:
    """Returns the grey picture, of the image's own type, in a buffer of the workspace."""
    grey = workspace.buffer("luma", image.shape[:2], image.dtype)
    rows = max(_STRIP_PIXELS // image.shape[1], 1)

    def convert(band: int, first: int, end: int) -> None:
        # In strips, so that the steps in between stay in cache.
        scratch = workspace.buffer("colour strip", (rows, image.shape[1], 3), image.dtype, band)
        for top in range(first, end, rows):
            strip = np.ascontiguousarray(image[top : min(top + rows, end)])
            _convert(strip, luma, order, grey[top : top + len(strip)], scratch[: len(strip)])

    workspace.in_bands(len(image), convert)
    return grey


def _convert(colour: np.ndarray, luma: str, order: str, grey: np.ndarray, scratch: np.ndarray) -> None:
    if luma == "max":
        np.maximum(np.maximum(colour[:, :, 0], colour[:, :, 1], out=grey), colour[:, :, 2], out=grey)
    elif colour.dtype != np.uint8:
        _convert_deep(colour, _BGR_WEIGHTS[luma], order, grey)
    elif luma == "bt601":
        cv2.cvtColor(colour, cv2.COLOR_BGR2GRAY if order == "bgr" else cv2.COLOR_RGB2GRAY, grey)
    else:
        if colour.shape[2] == 4:
            colour = cv2.cvtColor(colour, cv2.COLOR_BGRA2BGR)
        # Only a 3x3 transform has a vector path: three copies of the grey take less time than one.
        cv2.transform(colour, _matrix(order), scratch)
        cv2.extractChannel(scratch, 0, grey)


def _convert_deep(colour: np.ndarray, weights: tuple[float, ...], order: str, grey: np.ndarray) -> None:
    """Weighs the differences from green, so that a grey pixel keeps its exact value."""
    blue, green, red = (
        colour[:, :, i].astype(np.float64) for i in ((0, 1, 2) if order == "bgr" else (2, 1, 0))
    )
    with np.errstate(invalid="ignore"):
        mixed = green + weights[0] * (blue - green) + weights[2] * (red - green)
    grey[:] = np.rint(mixed) if grey.dtype.kind == "u" else mixed


@cache
def _matrix(order: str) -> np.ndarray:
    return np.array([_BGR_WEIGHTS["classic"][:: 1 if order == "bgr" else -1]] * 3)
