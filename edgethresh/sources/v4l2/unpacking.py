"""Converts a driver's bytes to full-range grey, BGR or YUV, and copies them only where it must."""

from collections.abc import Sequence

import cv2
import numpy as np

from edgethresh.kernels.colour.packing import Packing
from edgethresh.pictures.yuv import Image, YuvImage, widened
from edgethresh.sources.jpeg import decode_jpeg
from edgethresh.sources.v4l2.formats import FrameLayout


class Unpacker:
    def __init__(self, layout: FrameLayout) -> None:
        self._layout = layout
        colours = (3,) if layout.format.layout in ("bgr", "rgb") else ()
        depth = np.uint16 if layout.format.bit_depth else np.uint8
        self._out: np.ndarray = np.empty((layout.height, layout.width, *colours), depth)

    def __call__(
        self, data: np.ndarray, other_planes: Sequence[np.ndarray] = (), in_colour: bool = False
    ) -> Image | None:
        """Returns the frame, which is valid until the next call, or None if `data` is incomplete."""
        layout = self._layout
        if layout.format.layout == "jpeg":
            image = decode_jpeg(data.tobytes(), 2 * self._out.size, in_colour, layout.limited)
            if isinstance(image, YuvImage):
                return image
        elif data.size < layout.frame_bytes:
            return None
        elif in_colour and layout.format.layout in ("planar", "packed"):
            return self._as_yuv(data, other_planes)
        else:
            image = self._pixels(data)
        if layout.limited and image is not None:
            return widened(image, layout.format.bit_depth or 8, self._out)
        return image

    def _as_yuv(self, data: np.ndarray, other_planes: Sequence[np.ndarray]) -> Image | None:
        layout, form = self._layout, self._layout.format
        planes = [_rows(data, layout.height, layout.width * form.pixel_bytes, layout.stride)]
        rows, start = -(-layout.height >> form.row_shift), layout.stride * layout.height
        for index in range(form.chroma_planes):
            stride = layout.chroma_stride or layout.stride // form.chroma_planes
            memory = (
                other_planes[index] if index < len(other_planes) else data[start + index * rows * stride :]
            )
            width = min(-(-layout.width // 2) * 2 // form.chroma_planes, stride)
            if memory.size < (rows - 1) * stride + width:
                return self(data)  # the driver left the chroma out
            planes.append(_rows(memory, rows, width, stride))
        packing = (Packing.YUYV, Packing.NV12, Packing.PLANAR)[form.chroma_planes]
        order = form.v_first, bool(form.first_byte), form.row_shift
        shape = (layout.height, layout.width, 3)
        return YuvImage(packing, tuple(planes), shape, layout.limited, layout.matrix, *order)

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


def _rows(data: np.ndarray, rows: int, width: int, stride: int) -> np.ndarray:
    return np.ndarray((rows, width), np.uint8, data, strides=(stride, 1))
