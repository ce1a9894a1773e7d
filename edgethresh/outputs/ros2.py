"""Publishes masks as `sensor_msgs/Image`, with each one's record on a second topic."""

import json
from array import array
from typing import Any

from edgethresh import ros
from edgethresh.outputs.output import Output
from edgethresh.results.result import Result

# A reliable publisher reaches every subscriber; a best-effort one never reaches a reliable subscriber.
_OPTIONS = (ros.FRAME_ID, ros.reliability("reliable"), ros.DURABILITY, ros.DEPTH)


class Ros2Output(Output):
    _node: Any = None

    def __init__(self, spec: str, live: bool = True) -> None:
        self.name = spec
        self._topic = ros.Topic.parse(spec, _OPTIONS)

    def open(self, fps: float | None) -> None:
        self._node = ros.start_node(self._topic)

        from sensor_msgs.msg import Image
        from std_msgs.msg import String

        name, qos = self._topic.name, self._topic.qos()
        self._images = self._node.create_publisher(Image, name, qos)
        self._records = self._node.create_publisher(String, f"{name}/record", qos)
        self._offline_notices = self._node.create_publisher(String, f"{name}/offline", 1)

    def write(self, result: Result) -> None:
        frame_id, stamp_ns = result.ros_header or ("", 0)
        stamp_ns = stamp_ns or result.captured_ns + ros.wall_offset_ns()
        height, width = result.mask.shape
        image = self._images.msg_type(height=height, width=width, step=width, encoding="mono8")
        image.header.frame_id = self._topic.options["frame_id"] or frame_id or "camera"
        image.header.stamp.sec, image.header.stamp.nanosec = divmod(stamp_ns, 10**9)
        # rclpy checks any other kind of sequence one byte at a time.
        image.data = array("B", result.mask.tobytes())
        self._images.publish(image)
        record = result.record() | {"stamp_ns": stamp_ns}
        self._records.publish(self._records.msg_type(data=json.dumps(record)))

    def report_offline(self, reason: str) -> None:
        self._offline_notices.publish(
            self._offline_notices.msg_type(data=reason.encode(errors="replace").decode())
        )

    def close(self) -> None:
        node, self._node = self._node, None
        if node is not None:
            ros.stop_node(node)
