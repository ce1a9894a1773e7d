"""Defines the parts of linux/videodev2.h that the videodev2 package lacks or gets wrong."""

from ctypes import Structure, Union, c_uint32, c_ulong, sizeof

import videodev2 as v4l2


class Plane(Structure):
    """This replaces videodev2's `v4l2_plane`, whose 32-bit union misplaces `data_offset` on 64-bit Linux."""

    class _Memory(Union):
        _fields_ = (("mem_offset", c_uint32), ("userptr", c_ulong))

    _fields_ = (
        ("bytesused", c_uint32),
        ("length", c_uint32),
        ("m", _Memory),
        ("data_offset", c_uint32),
        ("reserved", c_uint32 * 11),
    )


class FrameSize(Structure):
    class _Size(Union):
        _fields_ = (("discrete", v4l2.v4l2_frmsize_discrete), ("stepwise", v4l2.v4l2_frmsize_stepwise))

    _anonymous_ = ("size",)
    _fields_ = (
        ("index", c_uint32),
        ("pixel_format", c_uint32),
        ("type", c_uint32),
        ("size", _Size),
        ("reserved", c_uint32 * 2),
    )


class FrameInterval(Structure):
    class _Interval(Union):
        _fields_ = (("discrete", v4l2.v4l2_fract), ("stepwise", v4l2.v4l2_frmival_stepwise))

    _anonymous_ = ("interval",)
    _fields_ = (
        ("index", c_uint32),
        ("pixel_format", c_uint32),
        ("width", c_uint32),
        ("height", c_uint32),
        ("type", c_uint32),
        ("interval", _Interval),
        ("reserved", c_uint32 * 2),
    )


def _request(number: int, structure: type[Structure]) -> int:
    """Computes the kernel's `_IOWR('V', number, structure)`."""
    return 3 << 30 | sizeof(structure) << 16 | ord("V") << 8 | number


ENUM_FRAME_SIZES = _request(74, FrameSize)
ENUM_FRAME_INTERVALS = _request(75, FrameInterval)
