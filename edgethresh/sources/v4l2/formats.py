"""Lists the pixel formats that can be read, and where each keeps its luma."""

from dataclasses import dataclass
from typing import Literal

Layout = Literal["grey", "planar", "packed", "deep", "bgr", "rgb", "jpeg"]
LAYOUTS_BY_COST: tuple[Layout, ...] = ("grey", "planar", "packed", "deep", "bgr", "rgb", "jpeg")


@dataclass(frozen=True)
class PixelFormat:
    name: str
    fourcc: str
    layout: Layout
    pixel_bytes: int = 1
    """Each pixel takes this many bytes in the first plane."""
    first_byte: int = 0
    """A pixel's luma, or its three colours, start at this byte."""
    buffer_size_ratio: float = 1.0
    """This is the size of the first buffer divided by the size of the first plane."""
    bit_depth: int | None = None

    @property
    def code(self) -> int:
        return int.from_bytes(self.fourcc.encode(), "little")

    @property
    def has_colour(self) -> bool:
        return self.layout not in ("grey", "deep")

    @property
    def v_first(self) -> bool:
        return self.name in ("nv21", "nv61", "yvu420", "yvyu", "vyuy")

    @property
    def chroma_planes(self) -> int:
        return 0 if self.layout != "planar" else 1 if self.name.startswith("nv") else 2

    @property
    def row_shift(self) -> int:
        """Returns 1 if two rows share their chroma, as in 4:2:0, and otherwise 0."""
        return int(self.name in ("nv12", "nv21", "yuv420", "yvu420"))

    @property
    def cost(self) -> tuple[int, float]:
        return LAYOUTS_BY_COST.index(self.layout), self.pixel_bytes * self.buffer_size_ratio


_FORMATS = (
    PixelFormat("grey", "GREY", "grey"),
    PixelFormat("nv12", "NV12", "planar", buffer_size_ratio=1.5),
    PixelFormat("nv21", "NV21", "planar", buffer_size_ratio=1.5),
    PixelFormat("yuv420", "YU12", "planar", buffer_size_ratio=1.5),
    PixelFormat("yvu420", "YV12", "planar", buffer_size_ratio=1.5),
    PixelFormat("nv16", "NV16", "planar", buffer_size_ratio=2),
    PixelFormat("nv61", "NV61", "planar", buffer_size_ratio=2),
    PixelFormat("yuv422p", "422P", "planar", buffer_size_ratio=2),
    # These multi-planar variants have a separate buffer for each plane.
    PixelFormat("nv12", "NM12", "planar"),
    PixelFormat("nv21", "NM21", "planar"),
    PixelFormat("yuv420", "YM12", "planar"),
    PixelFormat("yvu420", "YM21", "planar"),
    PixelFormat("nv16", "NM16", "planar"),
    PixelFormat("nv61", "NM61", "planar"),
    PixelFormat("yuv422p", "YM16", "planar"),
    PixelFormat("yuyv", "YUYV", "packed", 2),
    PixelFormat("yvyu", "YVYU", "packed", 2),
    PixelFormat("uyvy", "UYVY", "packed", 2, first_byte=1),
    PixelFormat("vyuy", "VYUY", "packed", 2, first_byte=1),
    PixelFormat("y10", "Y10 ", "deep", 2, bit_depth=10),
    PixelFormat("y12", "Y12 ", "deep", 2, bit_depth=12),
    PixelFormat("y14", "Y14 ", "deep", 2, bit_depth=14),
    PixelFormat("y16", "Y16 ", "deep", 2, bit_depth=16),
    PixelFormat("bgr24", "BGR3", "bgr", 3),
    PixelFormat("bgr32", "XR24", "bgr", 4),
    PixelFormat("bgr32", "AR24", "bgr", 4),
    PixelFormat("bgr32", "BGR4", "bgr", 4),
    PixelFormat("rgb24", "RGB3", "rgb", 3),
    PixelFormat("rgb32", "XB24", "rgb", 4),
    PixelFormat("rgb32", "AB24", "rgb", 4),
    PixelFormat("rgb32", "BX24", "rgb", 4, first_byte=1),
    PixelFormat("mjpeg", "MJPG", "jpeg"),
    PixelFormat("mjpeg", "JPEG", "jpeg"),
)

FORMATS = {pixel_format.code: pixel_format for pixel_format in _FORMATS}


@dataclass(frozen=True)
class FrameLayout:
    """Describes the frames that a driver agreed to deliver."""

    format: PixelFormat
    width: int
    height: int
    stride: int
    frame_bytes: int
    limited: bool
    """This is true if luma has the limited range of 16 to 235."""
    matrix: str = "bt601"
    chroma_stride: int = 0
    """A row of chroma takes this many bytes if chroma has its own buffers. Otherwise this is 0."""
