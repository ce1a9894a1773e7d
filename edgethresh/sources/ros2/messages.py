"""Extracts the pixels of a `sensor_msgs/Image` or `CompressedImage`."""

import io
import struct
from typing import Any

import cv2
import numpy as np
from PIL import PngImagePlugin

from edgethresh.files.libraries import MAX_PIXELS
from edgethresh.pictures.yuv import Image
from edgethresh.sources.jpeg import decode_jpeg
from edgethresh.sources.source import SourceLost
from edgethresh.sources.v4l2.formats import FORMATS, FrameLayout
from edgethresh.sources.v4l2.unpacking import Unpacker

# OpenCV names a Bayer pattern by its second row.
_DEMOSAIC = {
    "bayer_rggb8": cv2.COLOR_BayerBG2BGR,
    "bayer_bggr8": cv2.COLOR_BayerRG2BGR,
    "bayer_gbrg8": cv2.COLOR_BayerGR2BGR,
    "bayer_grbg8": cv2.COLOR_BayerGB2BGR,
}
_FOURCCS = {
    "mono8": "GREY", "8UC1": "GREY", "mono16": "Y16 ", "16UC1": "Y16 ",
    "bgr8": "BGR3", "8UC3": "BGR3", "rgb8": "RGB3", "bgra8": "AR24", "8UC4": "AR24", "rgba8": "AB24",
    "yuv422": "UYVY", "uyvy": "UYVY", "yuv422_yuy2": "YUYV", "yuyv": "YUYV", "nv12": "NV12", "nv21": "NV21",
} | dict.fromkeys(_DEMOSAIC, "GREY")  # fmt: skip
_FLOATS = {"32FC1": "f4", "64FC1": "f8"}
_DEPTH_HEADER = struct.Struct("<iff")


class Reader:
    def __init__(self, topic: str) -> None:
        self._topic = topic
        self._layout: FrameLayout | None = None

    def pixels(self, message: Any, in_colour: bool) -> Image | None:
        """Returns the message's image, or None if the message is damaged."""
        if not hasattr(message, "encoding"):
            return _decompressed(bytes(message.data), message.format, in_colour)
        if message.encoding in _FLOATS:
            kind = np.dtype("<>"[bool(message.is_bigendian)] + _FLOATS[message.encoding])
            if not _is_whole(message, kind.itemsize):
                return None
            shape, strides = (message.height, message.width), (message.step, kind.itemsize)
            return np.ndarray(shape, kind, message.data, strides=strides).astype(kind.newbyteorder("="))
        if message.encoding not in _FOURCCS:
            raise SourceLost(
                f"{self._topic} carries images of encoding {message.encoding[:40]!r}. "
                f"Have the driver publish one of: {', '.join(_FLOATS | _FOURCCS)}."
            )
        return self._unpacked(message, in_colour)

    def _unpacked(self, message: Any, in_colour: bool) -> Image | None:
        pixel_format = FORMATS[int.from_bytes(_FOURCCS[message.encoding].encode(), "little")]
        if not _is_whole(message, pixel_format.pixel_bytes):
            return None
        height, step, limited = message.height, message.step, pixel_format.layout in ("packed", "planar")
        layout = FrameLayout(pixel_format, message.width, height, step, step * height, limited)
        if layout != self._layout:
            self._layout, self._unpack = layout, Unpacker(layout)
        image = self._unpack(np.frombuffer(message.data, np.uint8), in_colour=in_colour)
        if not isinstance(image, np.ndarray):
            return image
        if message.encoding in _DEMOSAIC:
            return cv2.cvtColor(image, _DEMOSAIC[message.encoding])
        return image.byteswap() if message.is_bigendian else image


def _is_whole(message: Any, pixel_bytes: int) -> bool:
    return 0 < message.width * pixel_bytes <= message.step and 0 < message.step * message.height <= len(
        message.data
    )


def _decompressed(data: bytes, form: str, in_colour: bool) -> Image | None:
    if "compressedDepth" not in form:
        return _decode_png(data) if data.startswith(b"\x89PNG") else decode_jpeg(data, MAX_PIXELS, in_colour)
    depth = _decode_png(data[_DEPTH_HEADER.size :])
    if depth is None or not form.startswith("32FC1"):
        return depth
    _, scale, offset = _DEPTH_HEADER.unpack_from(data)  # the PNG holds inverse depth, or 0 for no reading
    with np.errstate(all="ignore"):
        return np.where(depth, scale / (depth - offset), np.nan).astype(np.float32)


def _decode_png(data: bytes) -> np.ndarray | None:
    try:
        with PngImagePlugin.PngImageFile(io.BytesIO(data)) as picture:
            if picture.width * picture.height > MAX_PIXELS:
                return None
    except (OSError, SyntaxError, ValueError):
        return None
    return cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH)
