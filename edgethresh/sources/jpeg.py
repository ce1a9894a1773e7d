"""Checks and decodes the JPEG frames that cameras send."""

import io

import numpy as np
from PIL import JpegImagePlugin

from edgethresh.kernels.colour.packing import Packing
from edgethresh.pictures.yuv import Image, YuvImage

_START_OF_SCAN, _END_OF_IMAGE = b"\xff\xda", b"\xff\xd9"


def is_whole_jpeg(data: bytes) -> bool:
    """Returns whether the last scan has an end marker.

    A decoder would pad a truncated scan without complaint. The end marker of an embedded thumbnail does not
    count.
    """
    end = data.rfind(_END_OF_IMAGE)
    return end > 0 and data.rfind(_START_OF_SCAN, end) < 0


def decode_jpeg(data: bytes, max_pixels: int, in_colour: bool, limited: bool = False) -> Image | None:
    """Returns the luma, or YUV with `in_colour`. Returns None for a damaged or oversized frame."""
    if not is_whole_jpeg(data):
        return None
    # Pillow decodes it, because OpenCV prints a warning for every frame of many good webcams.
    try:
        with JpegImagePlugin.JpegImageFile(io.BytesIO(data)) as picture:
            if picture.width * picture.height > max_pixels:
                return None
            picture.draft("YCbCr" if in_colour else "L", None)
            image = np.asarray(picture if picture.mode in ("L", "YCbCr") else picture.convert("L"))
    except (OSError, SyntaxError, ValueError):
        return None
    return (
        image
        if image.ndim == 2
        else YuvImage(Packing.YUV, (image.reshape(len(image), -1),), image.shape, limited)
    )
