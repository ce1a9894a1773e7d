"""One /dev/video node: its system calls, and what it says of itself."""

import ctypes
import errno
import fcntl
import mmap
import os
import select
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import videodev2 as v4l2

_CODEC = v4l2.V4L2_CAP_VIDEO_M2M | v4l2.V4L2_CAP_VIDEO_M2M_MPLANE
_CAPTURE = v4l2.V4L2_CAP_VIDEO_CAPTURE | v4l2.V4L2_CAP_VIDEO_CAPTURE_MPLANE
_IMAGE_PROCESSORS = ("bcm2835-isp", "pispbe")  # a Pi's; their nodes claim to capture
_LONGEST_LIST = 512

_MAP_FIXED = 0x10
_libc_mmap = ctypes.CDLL(None, use_errno=True).mmap
_libc_mmap.restype = ctypes.c_void_p
_libc_mmap.argtypes = (ctypes.c_void_p, ctypes.c_size_t, *[ctypes.c_int] * 3, ctypes.c_long)


@dataclass(frozen=True)
class Identity:
    """Stays the same when a camera comes back under another number."""

    card: str
    bus: str
    index: str
    """Which of its device's nodes this is."""
    formats: frozenset[int]
    """All that tells a webcam's colour node from its infrared one."""


class Node:
    """Every failure is an `OSError`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._fd = os.open(path, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
        self._regions: list[mmap.mmap] = []
        try:
            about = self.ioctl(v4l2.VIDIOC_QUERYCAP, v4l2.v4l2_capability())
        except OSError:
            self.close()
            raise
        per_node = about.capabilities & v4l2.V4L2_CAP_DEVICE_CAPS
        self._abilities = about.device_caps if per_node else about.capabilities
        self.driver = _text(about.driver)
        self.multiplanar = not self._abilities & v4l2.V4L2_CAP_VIDEO_CAPTURE
        self.buffer_type = (
            v4l2.V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE if self.multiplanar else v4l2.V4L2_BUF_TYPE_VIDEO_CAPTURE
        )
        self._names = _text(about.card), _text(about.bus_info)

    @cached_property
    def identity(self) -> Identity:
        offered = self.entries(v4l2.VIDIOC_ENUM_FMT, v4l2.v4l2_fmtdesc, type=self.buffer_type)
        return Identity(*self._names, _index_of(self.path), frozenset(entry.pixelformat for entry in offered))

    def __enter__(self) -> "Node":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def other_purpose(self) -> str | None:
        """What the node is, if it is no camera."""
        if self._abilities & _CODEC:
            return "a codec"
        if self.driver in _IMAGE_PROCESSORS:
            return "an image processor"
        if self._abilities & v4l2.V4L2_CAP_TOUCH:
            return "a touch sensor"
        if not self._abilities & _CAPTURE:
            return "a metadata node" if self._abilities & v4l2.V4L2_CAP_META_CAPTURE else "an output"
        return None if self._abilities & v4l2.V4L2_CAP_STREAMING else "a device that cannot stream"

    @property
    def awaits_producer(self) -> bool:
        """Until a program writes to it, a v4l2loopback node has no format, or passes for an output."""
        return self.driver == "v4l2 loopback" and not (self._abilities & _CAPTURE and self.identity.formats)

    @property
    def needs_routing(self) -> bool:
        """Whether it gives frames only once libcamera or media-ctl has joined it to a sensor."""
        return bool(self._abilities & v4l2.V4L2_CAP_IO_MC)

    def ioctl(self, request: int, argument: Any) -> Any:
        fcntl.ioctl(self._fd, request, argument)
        return argument

    def entries(self, request: int, structure: Callable[..., Any], **fields: int) -> Iterator[Any]:
        """The answers to one of the requests that list things by index."""
        for index in range(_LONGEST_LIST):
            try:
                entry = self.ioctl(request, structure(index=index, **fields))
            except OSError as error:
                if error.errno in (errno.EINVAL, errno.ENOTTY):
                    return
                raise
            yield entry

    def wait(self, timeout: float) -> bool:
        """Whether a frame, or an error, turned up in time."""
        poller = select.poll()
        poller.register(self._fd, select.POLLIN)
        return bool(poller.poll(max(0.0, timeout) * 1000))

    def map(self, offset: int, length: int) -> mmap.mmap:
        """A driver's buffer. After `close` it reads as zeros."""
        region = mmap.mmap(-1, length)
        self._regions.append(region)
        _map_over(region, mmap.MAP_SHARED, self._fd, offset)
        return region

    def close(self) -> None:
        # A mapping keeps a device open, and so its number taken, for as long as anyone holds a view
        # of a frame. Unmapping would crash the holder; blank pages in the same place do neither.
        while self._regions:
            with suppress(OSError):
                _map_over(self._regions.pop(), mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS, -1, 0)
        if self._fd >= 0:
            fd, self._fd = self._fd, -1
            with suppress(OSError):
                os.close(fd)


def _map_over(region: mmap.mmap, flags: int, fd: int, offset: int) -> None:
    address = ctypes.addressof(ctypes.c_char.from_buffer(region))
    access = mmap.PROT_READ | mmap.PROT_WRITE
    if _libc_mmap(address, len(region), access, flags | _MAP_FIXED, fd, offset) != address:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _text(field: Any) -> str:
    text = bytes(field).partition(b"\0")[0].decode(errors="replace")
    return "".join(filter(str.isprintable, text)).strip()


def _index_of(path: Path) -> str:
    try:
        return Path("/sys/class/video4linux", path.resolve().name, "index").read_text().strip()
    except OSError:
        return ""
