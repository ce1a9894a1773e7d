"""Frames from a ROS 2 topic of `sensor_msgs/Image`."""

import threading
import time
from typing import Any

import cv2
import numpy as np

from edgethresh import ros, yuv
from edgethresh.sources.settings import SourceSettings
from edgethresh.sources.source import Colour, Frame, SourceLost, describe
from edgethresh.sources.v4l2.formats import FORMATS, FrameLayout
from edgethresh.sources.v4l2.unpacking import Unpacker

# A best-effort subscriber hears every publisher; a reliable one never hears a best-effort publisher.
_OPTIONS = (ros.reliability("best_effort"), ros.DURABILITY, ros.DEPTH)
_MAX_AGE_NS = 5 * 10**9
_DISCOVERY_S = 6.0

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


class Ros2Source:
    live = True
    colour = Colour.UNUSED
    fps: float | None = None
    length: int | None = None
    _node: Any = None

    def __init__(self, spec: str, settings: SourceSettings | None = None) -> None:
        self._topic = ros.Topic.parse(spec, _OPTIONS)
        self.description = f"ros2:{self._topic.name}"
        self.skipped = self.corrupt = 0
        self._arrival = threading.Condition()
        self._newest: tuple[bytes, int, int] | None = None
        self._received = 0
        self._last_stamp_ns = 0
        self._layout: FrameLayout | None = None

    def open(self) -> None:
        self._node = ros.start_node(self._topic)

        from rclpy.executors import SingleThreadedExecutor
        from sensor_msgs.msg import Image

        # Raw, so that a frame that is skipped is never deserialised.
        self._node.create_subscription(Image, self._topic.name, self._keep, self._topic.qos(), raw=True)
        self._executor = SingleThreadedExecutor(context=self._node.context)
        self._executor.add_node(self._node)
        self._discovered_by = time.monotonic() + _DISCOVERY_S
        self._closing = threading.Event()
        self._listener = threading.Thread(target=self._listen, name="edgethresh-ros2", daemon=True)
        self._listener.start()

    def read(self, timeout: float) -> Frame | None:
        deadline = time.monotonic() + timeout
        while newest := self._take(deadline - time.monotonic()):
            if frame := self._to_frame(*newest):
                return frame
            self.corrupt += 1
            if time.monotonic() >= deadline:
                break
        if not self._listener.is_alive():
            raise SourceLost(f"ROS 2 stopped listening to {self._topic.name}.")
        if time.monotonic() > self._discovered_by and not self._node.count_publishers(self._topic.name):
            raise SourceLost(f"Nobody publishes on {self._topic.name}. Check its name and ROS_DOMAIN_ID.")
        return None

    def lock_exposure(self, locked: bool) -> bool:
        return False

    def close(self) -> None:
        node, self._node = self._node, None
        if node is not None:
            self._closing.set()
            self._listener.join(timeout=2)
            self._executor.shutdown(timeout_sec=1)
            ros.stop_node(node)
            self._newest = None

    def _listen(self) -> None:
        while not self._closing.is_set():
            self._executor.spin_once(timeout_sec=0.1)

    def _keep(self, serialised: bytes) -> None:
        with self._arrival:
            self.skipped += self._newest is not None
            self._newest = (serialised, self._received, time.monotonic_ns())
            self._received += 1
            self._arrival.notify()

    def _take(self, timeout: float) -> tuple[bytes, int, int] | None:
        with self._arrival:
            newest, self._newest = self._arrival.wait_for(lambda: self._newest, timeout), None
        return newest

    def _to_frame(self, serialised: bytes, seq: int, arrived_ns: int) -> Frame | None:
        from rclpy.serialization import deserialize_message
        from sensor_msgs.msg import Image

        message = deserialize_message(serialised, Image)
        stamp_ns = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
        if stamp_ns and stamp_ns == self._last_stamp_ns:  # a driver that has lost its camera
            return None
        self._last_stamp_ns = stamp_ns
        image = self._pixels(message)
        if image is None:
            return None
        # A bag, a simulator or a machine with another time gives stamps that say nothing of latency.
        captured_ns = stamp_ns - ros.wall_offset_ns()
        credible = 0 <= arrived_ns - captured_ns < _MAX_AGE_NS
        return Frame(image, seq, captured_ns if credible else arrived_ns, 16 if image.itemsize == 2 else None)

    def _pixels(self, message: Any) -> yuv.Image | None:
        if message.encoding not in _FOURCCS:
            raise SourceLost(
                f"{self._topic.name} carries images of encoding {message.encoding[:40]!r}. "
                f"Have the driver publish one of: {', '.join(_FOURCCS)}."
            )
        pixel_format = FORMATS[int.from_bytes(_FOURCCS[message.encoding].encode(), "little")]
        width, height, step = message.width, message.height, message.step
        data = np.frombuffer(message.data, np.uint8)
        if not (0 < width * pixel_format.pixel_bytes <= step and 0 < step * height <= data.size):
            return None
        limited = pixel_format.layout in ("packed", "planar")
        layout = FrameLayout(pixel_format, width, height, step, step * height, limited)
        if layout != self._layout:
            self._layout, self._unpack = layout, Unpacker(layout)
            self.description = describe(f"ros2:{self._topic.name}", (width, height), None, message.encoding)
        image = self._unpack(data, in_colour=bool(self.colour))
        if not isinstance(image, np.ndarray):
            return image
        if message.encoding in _DEMOSAIC:
            return cv2.cvtColor(image, _DEMOSAIC[message.encoding])
        return image.byteswap() if message.is_bigendian else image
