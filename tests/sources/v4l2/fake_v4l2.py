"""Fakes a V4L2 driver at the system calls, for what vivid lacks and for machines without it.

Its node is an ordinary file, so opening and mapping are real. It follows the kernel's documentation
of each request. tests/vm runs the same source against a real driver.
"""

import ctypes
import errno
import os
import struct
import threading
import time
from collections import deque
from pathlib import Path
from types import SimpleNamespace

import videodev2 as v4l2

from edgethresh.sources.v4l2 import discovery, node

BUFFER_BYTES = 1 << 20
CAMERA = v4l2.V4L2_CAP_VIDEO_CAPTURE | v4l2.V4L2_CAP_STREAMING
MULTIPLANAR = v4l2.V4L2_CAP_VIDEO_CAPTURE_MPLANE | v4l2.V4L2_CAP_STREAMING
METADATA = v4l2.V4L2_CAP_META_CAPTURE | v4l2.V4L2_CAP_STREAMING
CODEC = v4l2.V4L2_CAP_VIDEO_M2M_MPLANE | v4l2.V4L2_CAP_STREAMING
REQUESTS = {0xC02C564A: "sizes", 0xC034564B: "intervals"} | {
    getattr(v4l2, name): name[7:].lower() for name in dir(v4l2) if name.startswith("VIDIOC_")
}


def code(fourcc):
    return int.from_bytes(fourcc.encode(), "little")


def fail(number):
    raise OSError(number, os.strerror(number))


class Machine:
    """Provides a private /dev, into which fake cameras can be plugged."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.drivers = folder, {}
        folder.mkdir()
        monkeypatch.setattr(discovery, "DEVICES", folder)
        monkeypatch.setattr(
            node, "fcntl", SimpleNamespace(ioctl=lambda fd, *rest: self.driver_of(fd).ioctl(*rest))
        )
        monkeypatch.setattr(node.Node, "wait", lambda its, timeout: self.driver_of(its._fd).wait(timeout))
        monkeypatch.setattr(Path, "is_char_device", lambda path: path.is_relative_to(folder))

    def plug(self, number=0, **about):
        driver = Driver(self.folder / f"video{number}", **about)
        self.drivers[driver.path.stat().st_ino] = driver
        return driver

    def driver_of(self, fd):
        return self.drivers[os.fstat(fd).st_ino]


class Driver:
    def __init__(
        self, path, modes=None, abilities=CAMERA, card="Webcam", bus="usb-1", name="uvcvideo", stride=0
    ):
        """`modes` holds the rates at each size of each format."""
        self.path, self.abilities, self.stride = path, abilities, stride
        self.names = {"driver": name, "card": card, "bus_info": bus}
        self.modes = {code(fourcc): sizes for fourcc, sizes in (modes or {"GREY": {(8, 4): [30]}}).items()}
        self.controls, self.quantization, self.error, self.busy = {}, 0, None, False
        self.sequence, self.empty, self.filled = 0, deque(), deque()
        self.changed = threading.Condition()
        with path.open("wb") as file:
            file.truncate(4 * BUFFER_BYTES)

    def unplug(self):
        with self.changed:
            self.error = errno.ENODEV
            self.path.unlink()
            self.changed.notify_all()

    def send(self, data, flags=v4l2.V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC, stamp_ns=None, offset=0):
        """A frame is lost if there is no empty buffer for it."""
        with self.changed:
            if self.empty and not self.error:
                index = self.empty.popleft()
                with self.path.open("r+b") as file:
                    file.seek(index * BUFFER_BYTES + offset)
                    file.write(bytes(data))
                stamp_ns = stamp_ns or time.monotonic_ns()
                self.filled.append((index, offset, len(bytes(data)), flags, stamp_ns, self.sequence))
                self.changed.notify_all()
            self.sequence = (self.sequence + 1) % 2**32

    def wait(self, timeout):
        with self.changed:
            return bool(self.changed.wait_for(lambda: self.filled or self.error, max(timeout, 0)))

    def ioctl(self, request, argument):
        with self.changed:
            if self.error:
                fail(self.error)
            getattr(self, f"_{REQUESTS[request]}", lambda _: fail(errno.ENOTTY))(argument)

    def _querycap(self, about):
        for field, text in self.names.items():
            ctypes.memmove(getattr(about, field), text.encode(), len(text.encode()))
        about.capabilities = CAMERA | self.abilities | v4l2.V4L2_CAP_DEVICE_CAPS  # of all its nodes together
        about.device_caps = self.abilities

    def _enum_fmt(self, entry):
        entry.pixelformat = nth(self.modes, entry.index)

    def _sizes(self, entry):
        entry.type = v4l2.V4L2_FRMSIZE_TYPE_DISCRETE
        entry.discrete.width, entry.discrete.height = nth(self.modes[entry.pixel_format], entry.index)

    def _intervals(self, entry):
        entry.type = v4l2.V4L2_FRMIVAL_TYPE_DISCRETE
        rate = nth(self.modes[entry.pixel_format][entry.width, entry.height], entry.index)
        entry.discrete.numerator, entry.discrete.denominator = 100, round(100 * rate)

    def _s_fmt(self, request):
        if self.busy:
            fail(errno.EBUSY)
        pixels = request.fmt.pix_mp if self.abilities == MULTIPLANAR else request.fmt.pix
        (pixels.plane_fmt[0] if self.abilities == MULTIPLANAR else pixels).bytesperline = self.stride
        pixels.quantization, pixels.colorspace = self.quantization, v4l2.V4L2_COLORSPACE_SRGB
        self.rates = self.modes[pixels.pixelformat][pixels.width, pixels.height]

    def _s_parm(self, request):
        period = request.parm.capture.timeperframe
        rate = min(self.rates, key=lambda rate: abs(rate - period.denominator / period.numerator))
        period.numerator, period.denominator = 100, round(100 * rate)

    def _reqbufs(self, request):
        request.count, self.empty, self.filled = 4, deque(), deque()

    def _querybuf(self, buffer):
        if self.abilities == MULTIPLANAR:
            write_plane(buffer, 0, buffer.index * BUFFER_BYTES, 0)
        else:
            buffer.m.offset, buffer.length = buffer.index * BUFFER_BYTES, BUFFER_BYTES

    def _qbuf(self, buffer):
        if buffer.index in self.empty:
            fail(errno.EINVAL)
        self.empty.append(buffer.index)

    def _dqbuf(self, buffer):
        if not self.filled:
            fail(errno.EAGAIN)
        buffer.index, offset, size, buffer.flags, stamp_ns, buffer.sequence = self.filled.popleft()
        buffer.timestamp.tv_sec, buffer.timestamp.tv_usec = divmod(stamp_ns // 1000, 10**6)
        if self.abilities == MULTIPLANAR:
            write_plane(buffer, offset + size, 0, offset)
        else:
            buffer.bytesused = size

    def _streamon(self, _):
        pass

    def _queryctrl(self, about):
        self._g_ctrl(SimpleNamespace(id=about.id))
        about.minimum, about.maximum = 0, 6500

    def _g_ctrl(self, control):
        control.value = self.controls[control.id] if control.id in self.controls else fail(errno.EINVAL)

    def _s_ctrl(self, control):
        self._queryctrl(SimpleNamespace(id=control.id))
        automatic = self.controls.get(v4l2.V4L2_CID_EXPOSURE_AUTO) != v4l2.V4L2_EXPOSURE_MANUAL
        if control.id == v4l2.V4L2_CID_EXPOSURE_ABSOLUTE and automatic:
            fail(errno.EACCES)
        self.controls[control.id] = control.value


def nth(items, index):
    return list(items)[index] if index < len(items) else fail(errno.EINVAL)


def write_plane(buffer, used, memory_offset, data_offset):
    """Writes a `struct v4l2_plane` as the kernel lays it out."""
    plane = struct.pack("IILI", used, BUFFER_BYTES, memory_offset, data_offset)
    ctypes.memmove(buffer.m.planes, plane, len(plane))
    buffer.length = 1  # the number of planes
