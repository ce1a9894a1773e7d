"""The ROS 2 source and output share this code for topic names, QoS options, nodes and ROS's clock."""

import re
import sys
import time
from dataclasses import dataclass
from typing import Any

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.settings.setting import Setting
from edgethresh.settings.url_options import options_of

FRAME_ID = Setting(
    "frame_id",
    "text",
    None,
    "Each mask's header carries this frame_id. The default is the input image's, or else camera.",
)
DURABILITY = Setting(
    "durability",
    "choice",
    "volatile",
    "This is the topic's QoS durability.",
    choices=("volatile", "transient_local"),
)
DEPTH = Setting("depth", "int", 5, "The QoS history keeps this many messages.", 1, 1000)

_CLOCK_STEP_NS = 1_000_000
"""A change of over 1 ms in the offset between the two clocks counts as a step of the wall clock."""
_wall_offset_ns = 0


def reliability(default: str | None) -> Setting:
    return Setting(
        "reliability",
        "choice",
        default,
        "This is the topic's QoS reliability.",
        choices=("reliable", "best_effort"),
    )


@dataclass(frozen=True)
class Topic:
    name: str
    options: dict[str, Any]

    @classmethod
    def parse(cls, spec: str, parameters: tuple[Setting, ...]) -> "Topic":
        """Parses an address of the form `ros2:/name?option=value&…`."""
        name, _, query = spec.removeprefix("ros2:").partition("?")
        name = "/" + name.lstrip("/")
        if len(name) > 200 or "__" in name or not re.fullmatch(r"(/[A-Za-z_]\w*)+", name, re.ASCII):
            raise SettingError(f"{spec!r} names no ROS topic. Write it like ros2:/camera/mask.")
        return cls(name, options_of(f"ros2:{name}", query, parameters))

    def qos(self, default_reliability: str = "reliable") -> Any:
        from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

        return QoSProfile(
            depth=self.options["depth"],
            reliability=ReliabilityPolicy[(self.options["reliability"] or default_reliability).upper()],
            durability=DurabilityPolicy[self.options["durability"].upper()],
        )


def start_node(topic: Topic) -> Any:
    """Starts a node in a private context, leaving the program's own rclpy state and signals untouched."""
    try:
        import rclpy
        import sensor_msgs.msg
    except ImportError as error:
        raise EdgethreshError(
            f"ros2:{topic.name} needs ROS 2's rclpy and sensor_msgs ({error}). Install ROS 2, then run "
            "`source /opt/ros/<distribution>/setup.bash` before edgethresh. Both must use the same Python; "
            f"this is {sys.version_info.major}.{sys.version_info.minor}."
        ) from None
    context = rclpy.Context()
    try:
        context.init(args=[])
        name = "edgethresh" + topic.name.replace("/", "_")
        return rclpy.create_node(name, context=context, start_parameter_services=False, enable_rosout=False)
    except Exception as error:  # rclpy's errors share no other base
        context.try_shutdown()
        raise EdgethreshError(
            f"ROS 2 did not start: {error}. Check RMW_IMPLEMENTATION and ROS_DOMAIN_ID, "
            "and set ROS_LOG_DIR to a folder that this user may write to."
        ) from None


def stop_node(node: Any) -> None:
    node.destroy_node()
    node.context.try_shutdown()


def wall_offset_ns() -> int:
    """Returns ROS's wall clock minus the monotonic clock.

    The value stays constant until the wall clock is stepped, so that jitter in reading the clocks does not
    reach the timestamps.
    """
    global _wall_offset_ns
    before, wall, after = time.monotonic_ns(), time.time_ns(), time.monotonic_ns()
    if not wall - after - _CLOCK_STEP_NS <= _wall_offset_ns <= wall - before + _CLOCK_STEP_NS:
        _wall_offset_ns = wall - (before + after) // 2
    return _wall_offset_ns
