"""Decodes video with FFmpeg, for both files and network streams."""

from collections.abc import Iterator
from typing import Any

import av
import cv2
import numpy as np
from av.video.reformatter import VideoReformatter

from edgethresh.files.libraries import MAX_PIXELS
from edgethresh.kernels.colour.packing import Packing
from edgethresh.pictures.yuv import Image, YuvImage
from edgethresh.sources.jpeg import is_whole_jpeg

_ROTATIONS = {90: cv2.ROTATE_90_COUNTERCLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_CLOCKWISE}
_GREY_BIT_DEPTHS = {"gray10le": 10, "gray12le": 12, "gray14le": 14, "gray16le": None, "gray16be": None}
_ROW_SHIFTS = {"yuv420p": 1, "yuvj420p": 1, "yuv422p": 0, "yuvj422p": 0}
_MATRICES = {1: "bt709", 9: "bt2020", 10: "bt2020"}  # by AVColorSpace
_FULL_RANGE = 2  # AVCOL_RANGE_JPEG
_MAX_FPS = 10_000  # a higher rate is the time base, which FFmpeg reports when it knows no frame rate
_TEXT_FORMATS = ("tty", "bin", "xbin", "adf", "idf")  # FFmpeg would draw any text file as a video


def open_container(address: str, **options: Any) -> Any:
    if int(av.__version__.partition(".")[0]) < 19:  # older versions refuse a title that is not UTF-8
        options["metadata_errors"] = "replace"
    return av.open(address, **options)


class Decoder:
    """Decodes the main video stream of an open container."""

    def __init__(self, container: Any) -> None:
        self._container = container
        self.stream: Any = None if container.format.name in _TEXT_FORMATS else container.streams.best("video")
        if self.stream is None or self.stream.codec_context is None:
            raise LookupError("it holds no video that can be decoded")
        self._codec = self.stream.codec_context
        self._codec.options = {"max_pixels": str(MAX_PIXELS)}
        rate = self.stream.average_rate or self.stream.guessed_rate
        self.fps = float(rate) if rate and rate <= _MAX_FPS else None
        self.size = (self._codec.width, self._codec.height)
        self.codec_name = self._codec.name
        self.bit_depth = _GREY_BIT_DEPTHS.get(self._codec.pix_fmt)
        self.packets = 0

    def frames(self) -> Iterator[av.VideoFrame | None]:
        """Yields each frame, or None for a damaged one. An error in reading the container is raised."""
        for packet in self._container.demux(self.stream):
            self.packets += packet.size > 0
            yield from self.decode(packet)

    def decode(self, packet: Any) -> list[av.VideoFrame | None]:
        if packet.size and not self._is_whole(packet):
            return [None]
        try:
            return [None if frame.is_corrupt else frame for frame in packet.decode()]
        except av.EOFError:
            return []
        except av.FFmpegError:
            return [None]

    def _is_whole(self, packet: Any) -> bool:
        return not packet.is_corrupt and (self.codec_name != "mjpeg" or is_whole_jpeg(bytes(packet)))


class Converter:
    """Converts a decoded frame to upright grey or BGR, at the levels that OpenCV would give.

    Where colour is needed, an unrotated planar YUV frame is passed on without conversion.
    """

    def __init__(self) -> None:
        self._reformatter = VideoReformatter()

    def __call__(self, frame: av.VideoFrame, needs_colour: bool) -> Image:
        name, turn = frame.format.name, _ROTATIONS.get(round(frame.rotation) % 360)
        if needs_colour and name in _ROW_SHIFTS and turn is None:
            return _as_yuv(frame)
        if name in _GREY_BIT_DEPTHS and not name.endswith("be"):
            plane: Any = frame.planes[0]
            image: np.ndarray = np.ndarray(
                (frame.height, frame.width), "<u2", plane, strides=(plane.line_size, 2)
            )
        else:
            wanted = (
                "gray16le"
                if name in _GREY_BIT_DEPTHS
                else "gray"
                if needs_colour and name == "gray"
                else "bgr24"
            )
            image = self._reformatter.reformat(frame, format=wanted, interpolation="BICUBIC").to_ndarray()
        return image if turn is None else cv2.rotate(image, turn)


def _as_yuv(frame: Any) -> YuvImage:
    planes = tuple(
        np.ndarray((plane.height, plane.width), np.uint8, plane, strides=(plane.line_size, 1))
        for plane in frame.planes
    )
    name, shape = frame.format.name, (frame.height, frame.width, 3)
    limited = frame.color_range != _FULL_RANGE and not name.startswith("yuvj")
    matrix = _MATRICES.get(frame.colorspace, "bt601")
    return YuvImage(Packing.PLANAR, planes, shape, limited, matrix, row_shift=_ROW_SHIFTS[name])
