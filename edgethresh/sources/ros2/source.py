"""Reads frames from a ROS 2 topic of `sensor_msgs/Image` or `CompressedImage`."""

import threading
import time
from typing import Any

from edgethresh import ros
from edgethresh.settings.of_sources import SourceSettings
from edgethresh.sources.rate import RateMeter
from edgethresh.sources.ros2.messages import Reader
from edgethresh.sources.source import Colour, Frame, SourceLost, describe

_OPTIONS = (ros.reliability(None), ros.DURABILITY, ros.DEPTH)
_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
_MAX_AGE_NS = 5 * 10**9
"""A stamp that is older than this on arrival is taken to come from another clock."""
_DISCOVERY_S = 6.0
"""DDS gets this long to discover a publisher before the topic counts as lost."""
_PUBLISHER_POLL_S = 0.2

_Arrival = tuple[bytes, Any, int, int]
"""This holds a serialised message, its type, its sequence number and its arrival time in nanoseconds."""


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
        self._newest: _Arrival | None = None
        self._received = 0
        self._last_stamp_ns = 0
        self._reader = Reader(self._topic.name)
        self._matched: tuple[str, str] | None = None
        self._shape: tuple[int, ...] = ()

    def open(self) -> None:
        self._node = ros.start_node(self._topic)

        from rclpy.executors import SingleThreadedExecutor

        self._meter, self._matched, self._subscription = RateMeter(), None, None
        self._other_types: set[str] = set()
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

    def explain_silence(self) -> str:
        name = self._topic.name
        if self._other_types:
            return f"{name} carries {min(self._other_types)[:80]}. Name a topic of {' or '.join(_TYPES)}."
        if self._matched is None:
            return f"Nobody publishes on {name}. Check its name and ROS_DOMAIN_ID."
        return f"The publisher of {name} sends no new images. It may be paused."

    def _listen(self) -> None:
        while not self._closing.is_set():
            self._match_publishers()
            until = time.monotonic() + _PUBLISHER_POLL_S
            while time.monotonic() < until and not self._closing.is_set():
                self._executor.spin_once(timeout_sec=0.05)

    def _match_publishers(self) -> None:
        """Subscribes with the publishers' message type and reliability.

        Best effort works with any publisher but loses most large images, so it is used only if a publisher
        needs it.
        """
        from sensor_msgs import msg

        found = self._node.get_publishers_info_by_topic(self._topic.name)
        usable = [each for each in found if each.topic_type in _TYPES]
        self._other_types = set() if usable else {each.topic_type for each in found}
        if not usable:
            return
        is_reliable = all(each.qos_profile.reliability.name == "RELIABLE" for each in usable)
        wanted = usable[0].topic_type, "reliable" if is_reliable else "best_effort"
        if wanted != self._matched:
            if self._subscription:
                self._node.destroy_subscription(self._subscription)
            self._matched, kind = wanted, getattr(msg, wanted[0].rpartition("/")[2])
            # The subscription is raw, so that a skipped frame is never deserialised.
            self._subscription = self._node.create_subscription(
                kind,
                self._topic.name,
                lambda data: self._keep(data, kind),
                self._topic.qos(wanted[1]),
                raw=True,
            )

    def _keep(self, serialised: bytes, kind: Any) -> None:
        self._meter.count_frame()
        with self._arrival:
            self.skipped += self._newest is not None
            self._newest = (serialised, kind, self._received, time.monotonic_ns())
            self._received += 1
            self._arrival.notify()

    def _take(self, timeout: float) -> _Arrival | None:
        with self._arrival:
            newest, self._newest = self._arrival.wait_for(lambda: self._newest, timeout), None
        return newest

    def _to_frame(self, serialised: bytes, kind: Any, seq: int, arrived_ns: int) -> Frame | None:
        from rclpy.serialization import deserialize_message

        message = deserialize_message(serialised, kind)
        stamp_ns = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
        if stamp_ns and stamp_ns == self._last_stamp_ns:  # a driver without a camera repeats its last frame
            return None
        self._last_stamp_ns = stamp_ns
        image = self._reader.pixels(message, bool(self.colour))
        if image is None:
            return None
        self.fps = self._meter.fps
        if image.shape[:2] != self._shape:
            height, width = self._shape = image.shape[:2]
            form = getattr(message, "encoding", "compressed")
            self.description = describe(f"ros2:{self._topic.name}", (width, height), None, form)
        # A bag, a simulator or a machine with another time gives stamps that say nothing of latency.
        captured_ns = stamp_ns - ros.wall_offset_ns()
        credible = 0 <= arrived_ns - captured_ns < _MAX_AGE_NS
        bit_depth, header = 16 if image.itemsize == 2 else None, (message.header.frame_id, stamp_ns)
        return Frame(image, seq, captured_ns if credible else arrived_ns, bit_depth, ros_header=header)
