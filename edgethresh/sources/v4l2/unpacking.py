"""From a driver's bytes to full-range grey or BGR, with no copy where none is needed."""

import io

import cv2
import numpy as np
from PIL import JpegImagePlugin

from edgethresh.sources.jpeg import is_whole_jpeg
from edgethresh.sources.v4l2.formats import FrameLayout

_WIDENING = 255 / 219


class Unpacker:
    def __init__(self, layout: FrameLayout) -> None:
        self._layout = layout
        colours = (3,) if layout.format.layout in ("bgr", "rgb") else ()
        depth = np.uint16 if layout.format.bit_depth else np.uint8
        self._out: np.ndarray = np.empty((layout.height, layout.width, *colours), depth)

    def __call__(self, data: np.ndarray) -> np.ndarray | None:
        """The frame, valid until the next call; None if `data` is not a whole one."""
        layout = self._layout
        if layout.format.layout == "jpeg":
            image = _decode_jpeg(data.tobytes(), 2 * self._out.size)
        else:
            image = self._pixels(data) if data.size >= layout.frame_bytes else None
        return self._widen(image) if layout.limited and image is not None else image

    def _pixels(self, data: np.ndarray) -> np.ndarray:
        layout, pixel_format = self._layout, self._layout.format
        size, strides = (layout.height, layout.width), (layout.stride, pixel_format.pixel_bytes)
        if pixel_format.layout in ("grey", "planar", "deep"):
            return np.ndarray(size, self._out.dtype, data, strides=strides)
        pixels: np.ndarray = np.ndarray(
            (*size, pixel_format.pixel_bytes), np.uint8, data, strides=(*strides, 1)
        )
        first = pixel_format.first_byte
        if pixel_format.layout == "packed":
            return cv2.extractChannel(pixels, first, self._out)
        if pixel_format.layout == "bgr":
            return (
                pixels
                if pixel_format.pixel_bytes == 3
                else cv2.cvtColor(pixels, cv2.COLOR_BGRA2BGR, self._out)
            )
        if first:
            cv2.mixChannels([pixels], [self._out], [first + 2, 0, first + 1, 1, first, 2])
            return self._out
        return cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR, self._out)

    def _widen(self, image: np.ndarray) -> np.ndarray:
        depth = self._layout.format.bit_depth or 8
        wide = cv2.addWeighted(image, _WIDENING, image, 0, -_WIDENING * (16 << depth - 8), self._out)
        return wide if depth in (8, 16) else np.minimum(wide, (1 << depth) - 1, out=wide)


def _decode_jpeg(data: bytes, most_pixels: int) -> np.ndarray | None:
    if not is_whole_jpeg(data):
        return None
    # Pillow, because OpenCV's decoder prints a warning for every frame of many good webcams.
    try:
        with JpegImagePlugin.JpegImageFile(io.BytesIO(data)) as picture:
            if picture.width * picture.height > most_pixels:
                return None
            picture.draft("L", None)  # the luma alone
            return np.asarray(picture if picture.mode == "L" else picture.convert("L"))
    except (OSError, SyntaxError, ValueError):
        return None
