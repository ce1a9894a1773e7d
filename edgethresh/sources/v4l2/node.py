"""Wraps the system calls of one /dev/video node, and reports its capabilities."""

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
_IMAGE_PROCESSORS = ("bcm2835-isp", "pispbe")  # these Pi drivers' nodes claim to be capture devices
_MAX_ENUM_ENTRIES = 512

_MAP_FIXED = 0x10
_libc_mmap = ctypes.CDLL(None, use_errno=True).mmap
_libc_mmap.restype = ctypes.c_void_p
_libc_mmap.argtypes = (ctypes.c_void_p, ctypes.c_size_t, *[ctypes.c_int] * 3, ctypes.c_long)


@dataclass(frozen=True)
class Identity:
    """Identifies a camera even when it reconnects under another number."""

    card: str
    bus: str
    index: str
    """This is the node's index among those of its device."""
    formats: frozenset[int]
    """Only its formats distinguish a webcam's colour node from its infrared one."""


class Node:
    """Holds a device node open. Every failure is raised as an `OSError`."""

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
        self._capabilities = about.device_caps if per_node else about.capabilities
        self.driver = _text(about.driver)
        self.multiplanar = not self._capabilities & v4l2.V4L2_CAP_VIDEO_CAPTURE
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
    def non_camera_kind(self) -> str | None:
        """Returns what the node is, such as "a codec", or None if it is a camera."""
        if self._capabilities & _CODEC:
            return "a codec"
        if self.driver in _IMAGE_PROCESSORS:
            return "an image processor"
        if self._capabilities & v4l2.V4L2_CAP_TOUCH:
            return "a touch sensor"
        if not self._capabilities & _CAPTURE:
            return "a metadata node" if self._capabilities & v4l2.V4L2_CAP_META_CAPTURE else "an output"
        return None if self._capabilities & v4l2.V4L2_CAP_STREAMING else "a device that cannot stream"

    @property
    def awaits_producer(self) -> bool:
        """Returns whether this is a v4l2loopback node that no program writes to yet.

        Such a node has no format, or reports itself as an output.
        """
        return self.driver == "v4l2 loopback" and not (
            self._capabilities & _CAPTURE and self.identity.formats
        )

    @property
    def needs_routing(self) -> bool:
        """Returns whether the node gives frames only once libcamera or media-ctl links it to a sensor."""
        return bool(self._capabilities & v4l2.V4L2_CAP_IO_MC)

    def ioctl(self, request: int, argument: Any) -> Any:
        fcntl.ioctl(self._fd, request, argument)
        return argument

    def entries(self, request: int, structure: Callable[..., Any], **fields: int) -> Iterator[Any]:
        """Yields the entries of an enumerating ioctl, such as VIDIOC_ENUM_FMT."""
        for index in range(_MAX_ENUM_ENTRIES):
            try:
                entry = self.ioctl(request, structure(index=index, **fields))
            except OSError as error:
                if error.errno in (errno.EINVAL, errno.ENOTTY):
                    return
                raise
            yield entry

    def wait(self, timeout: float) -> bool:
        """Returns whether a frame or an error arrived within `timeout` seconds."""
        poller = select.poll()
        poller.register(self._fd, select.POLLIN)
        return bool(poller.poll(max(0.0, timeout) * 1000))

    def map(self, offset: int, length: int) -> mmap.mmap:
        """Maps one of the driver's buffers. After `close`, the mapping reads as zeros."""
        region = mmap.mmap(-1, length)
        self._regions.append(region)
        _map_over(region, mmap.MAP_SHARED, self._fd, offset)
        return region

    def close(self) -> None:
        # A mapping keeps the device open, and its number taken, for as long as anyone holds a view of a
        # frame. Unmapping it would crash that holder, so zero pages are mapped over it instead.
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
