"""Chooses a format, size and frame rate, and negotiates them with the driver."""

import math
from contextlib import suppress
from dataclasses import dataclass

import videodev2 as v4l2

from edgethresh.errors import EdgethreshError
from edgethresh.sources.v4l2.formats import FORMATS, FrameLayout, PixelFormat
from edgethresh.sources.v4l2.node import Node
from edgethresh.sources.v4l2.structures import (
    ENUM_FRAME_INTERVALS,
    ENUM_FRAME_SIZES,
    FrameInterval,
    FrameSize,
)

Size = tuple[int, int]

_UNLIMITED = (1 << 30, 1 << 30)
_RATE_TOLERANCE = 0.98  # so that 29.97 counts as 30
# SMPTE 240M is within a level or two of BT.709.
_MATRIX_OF_SPACE = {
    v4l2.V4L2_COLORSPACE_REC709: "bt709",
    v4l2.V4L2_COLORSPACE_DCI_P3: "bt709",
    v4l2.V4L2_COLORSPACE_SMPTE240M: "bt709",
    v4l2.V4L2_COLORSPACE_BT2020: "bt2020",
}
_MATRIX_OF_ENCODING = {
    v4l2.V4L2_YCBCR_ENC_709: "bt709",
    v4l2.V4L2_YCBCR_ENC_XV709: "bt709",
    v4l2.V4L2_YCBCR_ENC_SMPTE240M: "bt709",
    v4l2.V4L2_YCBCR_ENC_BT2020: "bt2020",
    v4l2.V4L2_YCBCR_ENC_BT2020_CONST_LUM: "bt2020",
}


@dataclass(frozen=True)
class Mode:
    format: PixelFormat
    size: Size
    fps: float


def readable_formats(node: Node) -> list[PixelFormat]:
    """Returns the node's formats that can be read, with the cheapest to unpack first."""
    offered = node.entries(v4l2.VIDIOC_ENUM_FMT, v4l2.v4l2_fmtdesc, type=node.buffer_type)
    readable = [FORMATS[entry.pixelformat] for entry in offered if entry.pixelformat in FORMATS]
    return sorted(readable, key=lambda pixel_format: pixel_format.cost)


def sizes_of(node: Node, pixel_format: PixelFormat, wanted: Size) -> list[Size]:
    """Returns the sizes that the driver lists or, if it states a range, the one nearest to `wanted`."""
    sizes = []
    for entry in node.entries(ENUM_FRAME_SIZES, FrameSize, pixel_format=pixel_format.code):
        if entry.type == v4l2.V4L2_FRMSIZE_TYPE_DISCRETE:
            sizes.append((entry.discrete.width, entry.discrete.height))
        else:
            span = entry.stepwise
            width = _on_grid(wanted[0], span.min_width, span.max_width, span.step_width)
            return [(width, _on_grid(wanted[1], span.min_height, span.max_height, span.step_height))]
    return [size for size in sizes if all(size)] or [wanted]


def rates_of(node: Node, pixel_format: PixelFormat, size: Size, wanted: float) -> list[float]:
    """Returns the frame rates that the driver lists, if any, or the nearest to `wanted` in its range."""
    rates = []
    mode = {"pixel_format": pixel_format.code, "width": size[0], "height": size[1]}
    for entry in node.entries(ENUM_FRAME_INTERVALS, FrameInterval, **mode):
        if entry.type != v4l2.V4L2_FRMIVAL_TYPE_DISCRETE:
            return [min(max(wanted, _rate(entry.stepwise.max) or 0), _rate(entry.stepwise.min) or wanted)]
        if rate := _rate(entry.discrete):
            rates.append(rate)
    return rates


def summarise(node: Node, pixel_format: PixelFormat) -> str:
    """Describes a format's modes, as in `640x480@30 1280x720@10` or `16x16@90 to 1920x1080@30`."""
    smallest, largest = sizes_of(node, pixel_format, (1, 1)), sizes_of(node, pixel_format, _UNLIMITED)
    if largest == [_UNLIMITED]:
        return "sizes not listed"
    words = []
    for size in sorted({*smallest, *largest}):
        rates = rates_of(node, pixel_format, size, math.inf)
        words.append(f"{size[0]}x{size[1]}" + (f"@{max(rates):.4g}" if rates else ""))
    return (" " if smallest == largest else " to ").join(words)


def choose_mode(node: Node, formats: list[PixelFormat], size: Size, fps: float) -> Mode:
    """Prefers the nearest size, then a rate that reaches `fps` or else the highest, then the lowest cost."""
    modes = []
    for pixel_format in formats:
        nearest = min(sizes_of(node, pixel_format, size), key=lambda offered: _distance(offered, size))
        rates = rates_of(node, pixel_format, nearest, fps) or [fps]
        enough = [rate for rate in rates if rate >= fps * _RATE_TOLERANCE]
        rate = min(enough, key=lambda rate: abs(rate - fps)) if enough else max(rates)
        modes.append(Mode(pixel_format, nearest, rate))
    return min(
        modes,
        key=lambda mode: (
            _distance(mode.size, size),
            -min(mode.fps, fps * _RATE_TOLERANCE),
            mode.format.cost,
        ),
    )


def set_format(node: Node, mode: Mode, luma_range: str | None) -> FrameLayout:
    """Requests a mode and reads back what was set, because a driver may substitute any part of it."""
    request = v4l2.v4l2_format(type=node.buffer_type)
    pixels = request.fmt.pix_mp if node.multiplanar else request.fmt.pix
    pixels.width, pixels.height = mode.size
    pixels.pixelformat, pixels.field = mode.format.code, v4l2.V4L2_FIELD_NONE
    node.ioctl(v4l2.VIDIOC_S_FMT, request)
    pixel_format = FORMATS.get(pixels.pixelformat)
    if pixel_format is None or not pixels.width or not pixels.height:
        raise EdgethreshError(
            f"{node.path} offers {mode.format.name} but will not give it. Try pixel_format."
        )
    plane = pixels.plane_fmt[0] if node.multiplanar else pixels
    stride = max(plane.bytesperline, pixels.width * pixel_format.pixel_bytes)
    whole = int(stride * pixels.height * pixel_format.buffer_size_ratio)
    needed = stride * (pixels.height - 1) + pixels.width * pixel_format.pixel_bytes
    frame_bytes = max(needed, min(whole, plane.sizeimage or whole))
    limited = luma_range == "limited" if luma_range else _is_limited(pixel_format, pixels)
    chroma_stride = pixels.plane_fmt[1].bytesperline if node.multiplanar and pixels.num_planes > 1 else 0
    size = pixels.width, pixels.height
    return FrameLayout(pixel_format, *size, stride, frame_bytes, limited, _matrix_of(pixels), chroma_stride)


def set_rate(node: Node, fps: float) -> float | None:
    """Requests a frame rate. Returns the rate that the driver set, or None if it does not say."""
    request = v4l2.v4l2_streamparm(type=node.buffer_type)
    period = request.parm.capture.timeperframe
    period.numerator, period.denominator = 1000, round(fps * 1000)
    for call in (v4l2.VIDIOC_S_PARM, v4l2.VIDIOC_G_PARM):
        with suppress(OSError):
            node.ioctl(call, request)
            return _rate(period)
    return None


def _is_limited(pixel_format: PixelFormat, pixels: v4l2.v4l2_pix_format) -> bool:
    if pixel_format.layout == "jpeg":
        return False
    if pixels.quantization != v4l2.V4L2_QUANTIZATION_DEFAULT:
        return bool(pixels.quantization == v4l2.V4L2_QUANTIZATION_LIM_RANGE)
    # Grey formats mostly come straight from a sensor, so expanding their range would clip both ends.
    return pixel_format.layout in ("planar", "packed") and pixels.colorspace != v4l2.V4L2_COLORSPACE_JPEG


def _matrix_of(pixels: v4l2.v4l2_pix_format) -> str:
    """Returns the name of the YCbCr matrix. Where the driver names none, it follows from the colour space."""
    if pixels.ycbcr_enc == v4l2.V4L2_YCBCR_ENC_DEFAULT:
        return _MATRIX_OF_SPACE.get(pixels.colorspace, "bt601")
    return _MATRIX_OF_ENCODING.get(pixels.ycbcr_enc, "bt601")


def _distance(size: Size, wanted: Size) -> float:
    return abs(math.log(size[0] / wanted[0])) + abs(math.log(size[1] / wanted[1]))


def _on_grid(wanted: int, minimum: int, maximum: int, step: int) -> int:
    step = max(step, 1)
    return max(1, minimum + (min(max(wanted, minimum), maximum) - minimum) // step * step)


def _rate(period: v4l2.v4l2_fract) -> float | None:
    return period.denominator / period.numerator if period.numerator and period.denominator else None
