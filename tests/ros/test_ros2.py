import os
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.outputs.ros2 import Ros2Output
from edgethresh.sources.ros2.source import Ros2Source
from tests.isolation import run_isolated


@pytest.mark.skipif(not find_spec("rclpy"), reason="needs rclpy")
def test_against_real_rclpy(tmp_path):
    """DDS discovery multicasts, so these cases never see the machine's network."""
    ros = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOG_DIR": str(tmp_path)}
    run_isolated(Path(__file__).with_name("isolated_cases.py"), os.environ | ros)


def test_without_rclpy_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    output, source = Ros2Output("ros2:/mask"), Ros2Source("ros2:/image")
    with pytest.raises(EdgethreshError, match=r"rclpy.*setup\.bash"):
        output.open(None)
    with pytest.raises(EdgethreshError, match=r"rclpy.*setup\.bash"):
        source.open()
    output.close()
    source.close()


@pytest.mark.parametrize(
    ("spec", "advice"),
    [
        ("ros2:", "ros2:/camera/mask"),
        ("ros2:/my-mask", "ros2:/camera/mask"),
        ("ros2:/mask/", "ros2:/camera/mask"),
        ("ros2:/9", "ros2:/camera/mask"),
        ("ros2:/mask?frameid=a", "Did you mean 'frame_id'"),
        ("ros2:/mask?reliability=best_efort", "Did you mean 'best_effort'"),
        ("ros2:/mask?depth=0", "from 1 to 1000"),
    ],
)
def test_a_bad_spec_is_refused_with_advice(spec, advice):
    with pytest.raises(SettingError, match=advice):
        Ros2Output(spec)
