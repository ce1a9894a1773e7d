"""Tests the source and the output against real rclpy. test_ros2.py runs these."""

import json
import os
import struct
import subprocess
import sys
import threading
import time
from array import array
from contextlib import closing, suppress
from uuid import uuid4

import cv2
import numpy as np
import pytest

import edgethresh as et
from edgethresh.outputs.ros2 import Ros2Output
from edgethresh.results.result import Result
from edgethresh.service.watched_source import WatchedSource
from edgethresh.sources.ros2.source import Ros2Source
from edgethresh.sources.source import Colour, SourceLost
from tests.colours import overlap
from tests.isolation import require_isolation
from tests.publishing import PATIENCE, repeating
from tests.service.fakes import eventually
from tests.steps.plane.test_ranging import thermal

require_isolation()

import rclpy  # noqa: E402
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data  # noqa: E402
from sensor_msgs.msg import CompressedImage, Image  # noqa: E402
from std_msgs.msg import String  # noqa: E402

MASK = (np.random.default_rng(0).random((481, 641)) < 0.5).astype(np.uint8) * 255
GREY = np.arange(48, dtype=np.uint8).reshape(6, 8) * 5
BGR = np.dstack([GREY, GREY[::-1], 255 - GREY])
LIMITED = (GREY / 255 * 219 + 16).round().astype(np.uint8)
DEEP = GREY.astype(np.uint16) * 200


@pytest.fixture(scope="module")
def robot():
    """Starts a node as a user's program would, in rclpy's default context."""
    rclpy.init()
    yield rclpy.create_node("robot")
    rclpy.shutdown()


@pytest.fixture
def topic():
    return f"/camera_{uuid4().hex}/image"


def listen(robot, kind, topic, qos=10):
    heard = []
    robot.create_subscription(kind, topic, heard.append, qos)
    return heard


def spin_until(robot, condition):
    return eventually(lambda: rclpy.spin_once(robot, timeout_sec=0.01) or condition())


def stamp_of(image):
    return image.header.stamp.sec * 10**9 + image.header.stamp.nanosec


def image_of(pixels, encoding="mono8", stamp_ns=0, padding=0, **fields):
    rows = np.ascontiguousarray(pixels).view(np.uint8).reshape(len(pixels), -1)
    rows = np.pad(rows, ((0, 0), (0, padding)), constant_values=255)
    shape = {"height": pixels.shape[0], "width": pixels.shape[1], "step": rows.shape[1]}
    image = Image(encoding=encoding, data=array("B", rows.tobytes()), **(shape | fields))
    image.header.stamp.sec, image.header.stamp.nanosec = divmod(stamp_ns, 10**9)
    return image


@pytest.fixture(scope="module")
def camera(robot):
    return robot.create_publisher(Image, "/camera/image", qos_profile_sensor_data)


@pytest.fixture(scope="module")
def shared_source():
    """All tests share one source, because DDS may take seconds to discover a new node."""
    with closing(Ros2Source("ros2:/camera/image")) as source:
        source.open()
        yield source


@pytest.fixture
def source(shared_source, camera):
    """Returns the source once no message from an earlier test is still on its way."""
    marker = np.frombuffer(uuid4().bytes, np.uint8).reshape(4, 4)

    def has_marker():
        with suppress(SourceLost):
            frame = shared_source.read(0.1)
            return frame and np.array_equal(frame.image, marker)

    with repeating(lambda _: camera.publish(image_of(marker)), 0.05):
        eventually(has_marker)
    while shared_source.read(0.1):
        pass
    shared_source.skipped = shared_source.corrupt = 0
    return shared_source


def frame_from(source, camera, image):
    with repeating(lambda _: camera.publish(image), 0.02):
        return source.read(PATIENCE)


@pytest.mark.parametrize("qos", [10, qos_profile_sensor_data])
def test_masks_and_records_reach_any_subscriber(robot, topic, qos):
    images, records = listen(robot, Image, topic, qos), listen(robot, String, f"{topic}/record", qos)
    captured_ns, expected_stamp = time.monotonic_ns() - 2 * 10**9, time.time_ns() - 2 * 10**9
    with closing(Ros2Output(f"ros2:{topic}?frame_id=left_optical")) as output:
        output.open(30)
        with repeating(lambda _: output.write(Result(MASK, "otsu", seq=4, captured_ns=captured_ns)), 0.05):
            spin_until(robot, lambda: images and records)
    image, record = images[0], json.loads(records[0].data)
    assert (image.encoding, image.header.frame_id, image.step) == ("mono8", "left_optical", 641)
    assert np.array_equal(np.reshape(image.data, (image.height, image.width)), MASK)
    assert stamp_of(image) == record["stamp_ns"] == pytest.approx(expected_stamp, abs=2e8)
    assert {"latency_ms", "process_ms"} < record.keys()
    assert (record["seq"], record["captured_ns"]) == (4, captured_ns)


def test_qos_is_settable(robot, topic):
    with closing(Ros2Output(f"ros2:{topic}?reliability=best_effort&durability=transient_local")) as output:
        output.open(None)
        (publisher,) = eventually(lambda: robot.get_publishers_info_by_topic(topic))
    assert publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
    assert publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL


def test_an_outage_is_announced_and_no_image_is_sent(robot, topic):
    images, outages = listen(robot, Image, topic), listen(robot, String, f"{topic}/offline")
    with closing(Ros2Output(f"ros2:{topic}")) as output:
        output.open(None)
        with repeating(lambda _: output.report_offline("unplugged"), 0.05):
            spin_until(robot, lambda: outages)
    assert (outages[0].data, images) == ("unplugged", [])


@pytest.mark.parametrize(
    ("image", "expected"),
    [
        (image_of(GREY, padding=3), GREY),
        (image_of(BGR, "bgr8", padding=1), BGR),
        (image_of(BGR[..., ::-1], "rgb8"), BGR),
        (image_of(np.dstack([BGR, GREY]), "bgra8"), BGR),
        (image_of(np.dstack([BGR[..., ::-1], GREY]), "rgba8"), BGR),
        (image_of(DEEP, "mono16", padding=2), DEEP),
        (image_of(GREY.astype(np.float32), "32FC1", padding=4), GREY),
        (image_of(GREY.astype(">f4"), "32FC1", is_bigendian=1), GREY),
        (image_of(DEEP.astype(">u2"), "mono16", is_bigendian=1), DEEP),
        (image_of(np.dstack([LIMITED, GREY[::-1]]), "yuv422_yuy2"), GREY),
        (image_of(np.dstack([GREY[::-1], LIMITED]), "yuv422"), GREY),
        (image_of(np.vstack([LIMITED, GREY[:3]]), "nv21", height=6), GREY),
        (image_of(np.tile(np.uint8([[200, 90], [90, 10]]), (3, 4)), "bayer_rggb8"), [10, 90, 200]),
        (image_of(np.tile(np.uint8([[90, 10], [200, 90]]), (3, 4)), "bayer_gbrg8"), [10, 90, 200]),
    ],
    ids=lambda value: getattr(value, "encoding", ""),
)
def test_each_encoding_becomes_full_range_grey_or_bgr(source, camera, image, expected):
    frame = frame_from(source, camera, image)
    assert frame.image.shape[:2] == (6, 8)
    assert np.abs(frame.image.astype(int) - expected).max() <= 1


def test_full_hd_arrives_from_a_reliable_driver(robot, source):
    pixels = np.random.default_rng(1).integers(0, 256, (1080, 1920, 3), np.uint8)
    frame = frame_from(source, robot.create_publisher(Image, "/camera/image", 5), image_of(pixels, "bgr8"))
    assert np.array_equal(frame.image, pixels)


def test_a_slow_reader_gets_the_newest_and_skips_are_counted(source, camera):
    frame_from(source, camera, image_of(GREY))
    for level in range(1, 21):
        camera.publish(image_of(np.full_like(GREY, level)))
        time.sleep(0.02)
    time.sleep(0.5)
    assert source.read(PATIENCE).image[0, 0] == 20
    assert source.skipped >= 10
    assert source.read(0.05) is None


@pytest.mark.parametrize("fields", [{"height": 7}, {"step": 7}, {"width": 0}, {"height": 2**32 - 1}])
def test_a_short_image_is_dropped_and_counted(source, camera, fields):
    with repeating(lambda _: camera.publish(image_of(GREY, **fields)), 0.02):
        assert eventually(lambda: source.read(0.05) or source.corrupt) == source.corrupt


def test_a_repeated_frame_is_not_passed_on(source, camera):
    stuck = image_of(GREY, stamp_ns=time.time_ns())
    assert frame_from(source, camera, stuck)
    with repeating(lambda _: camera.publish(stuck)):
        assert source.read(0.3) is None


def test_an_unknown_encoding_is_named(source, camera):
    with pytest.raises(SourceLost, match=r"16SC3.*mono8"):
        frame_from(source, camera, image_of(GREY, "16SC3"))


def test_a_stamp_from_a_bag_gives_way_to_the_time_of_arrival(source, camera):
    started_ns = time.monotonic_ns()
    assert started_ns < frame_from(source, camera, image_of(GREY, stamp_ns=10**12)).captured_ns


@pytest.mark.parametrize("stamp_ns", [time.time_ns(), 5 * 10**9], ids=["wall clock", "simulated time"])
def test_a_mask_has_the_header_of_its_image(robot, topic, stamp_ns):
    masks, camera = listen(robot, Image, f"{topic}/mask"), robot.create_publisher(Image, topic, 5)

    def capture(number):
        image = image_of(GREY, stamp_ns=stamp_ns + 1000 * number)
        image.header.frame_id = "left_optical"
        camera.publish(image)

    with (
        closing(Ros2Output(f"ros2:{topic}/mask")) as output,
        closing(et.stream(f"ros2:{topic}", "otsu")) as results,
        repeating(capture, 0.02),
    ):
        output.open(None)
        spin_until(robot, lambda: output.write(next(results)) or masks)
    assert masks[0].header.frame_id == "left_optical"
    assert stamp_of(masks[0]) - stamp_ns in range(0, 10**7, 1000)


@pytest.mark.parametrize("reliability", [ReliabilityPolicy.RELIABLE, ReliabilityPolicy.BEST_EFFORT])
def test_the_source_matches_the_publishers_qos(robot, topic, reliability):
    camera = robot.create_publisher(Image, topic, QoSProfile(depth=5, reliability=reliability))
    with closing(Ros2Source(f"ros2:{topic}")) as source:
        source.open()
        (subscription,) = eventually(lambda: robot.get_subscriptions_info_by_topic(topic))
        assert subscription.qos_profile.reliability == reliability
        if reliability == ReliabilityPolicy.RELIABLE:
            image, seqs = image_of(np.zeros((480, 640, 3), np.uint8), "rgb8"), []
            frame_from(source, camera, image_of(GREY))
            for _ in range(20):
                camera.publish(image)
                seqs.append(source.read(PATIENCE).seq)
            assert seqs == sorted(set(seqs))


def png(pixels):
    return cv2.imencode(".png", pixels)[1].tobytes()


@pytest.mark.parametrize(
    ("form", "data", "expected"),
    [
        ("mono8; jpeg compressed", cv2.imencode(".jpg", GREY)[1].tobytes(), GREY),
        ("bgr8; png compressed bgr8", png(BGR), BGR),
        ("16UC1; compressedDepth png", bytes(12) + png(DEEP), DEEP),
        ("32FC1; compressedDepth png", struct.pack("<iff", 0, 9000, -10) + png(DEEP * 0 + 80), 100),
    ],
    ids=["jpeg", "png", "depth", "inverse depth"],
)
def test_compressed_images_are_decoded(robot, topic, form, data, expected):
    camera = robot.create_publisher(CompressedImage, topic, 5)
    with closing(Ros2Source(f"ros2:{topic}")) as source:
        source.open()
        frame = frame_from(source, camera, CompressedImage(format=form, data=array("B", data)))
    assert np.abs(frame.image.astype(int) - expected).max() <= 3


def test_colour_and_thermal_scenes_come_through(source, camera):
    picture, body = thermal()
    frame = frame_from(source, camera, image_of(picture, "mono16"))
    assert overlap(et.Binarizer()(frame.image, bit_depth=frame.bit_depth).mask, body) > 0.8
    source.colour, red = Colour.NEEDED, np.tile(np.uint8([[[81, 90], [81, 240]]]), (6, 4, 1))
    try:
        eventually(lambda: frame_from(source, camera, image_of(red, "yuyv")).image.shape == (6, 8, 3))
        assert et.binarize(frame_from(source, camera, image_of(red, "yuyv")).image, colour="red").all()
    finally:
        source.colour = Colour.UNUSED


def test_a_paused_publisher_is_offline_and_the_watchdog_is_fed(robot, topic):
    camera, watched = robot.create_publisher(Image, topic, 5), WatchedSource(Ros2Source(f"ros2:{topic}"))
    with closing(watched):
        with repeating(lambda _: camera.publish(image_of(GREY)), 0.02):
            eventually(lambda: watched.next() and watched.source.fps)
        eventually(lambda: not watched.next() and watched.problem)
        heartbeats = watched.heartbeats
        watched.next()
        assert "may be paused" in watched.problem and watched.heartbeats > heartbeats
        with repeating(lambda _: camera.publish(image_of(GREY)), 0.02):
            eventually(watched.next)
        assert (watched.problem, watched.reconnects) == ("", 0)


def test_a_topic_that_nobody_publishes_counts_as_an_absent_camera(topic, monkeypatch):
    monkeypatch.setattr("edgethresh.sources.ros2.source._DISCOVERY_S", 0)
    with closing(Ros2Source(f"ros2:{topic}")) as source, pytest.raises(SourceLost, match="Nobody publishes"):
        source.open()
        source.read(0.05)


def test_the_command_turns_one_topic_into_another_and_stops_on_a_signal(robot, camera, topic):
    masks = listen(robot, Image, topic)
    words = ["run", "ros2:/camera/image", "--method", "otsu", "-o", f"ros2:{topic}"]
    environment = os.environ | {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}  # as the unit in the docs has it
    with subprocess.Popen([sys.executable, "-m", "edgethresh", *words], env=environment) as service:
        try:
            with repeating(lambda _: camera.publish(image_of(GREY, stamp_ns=time.time_ns())), 0.03):
                spin_until(robot, lambda: masks)
        finally:
            service.terminate()
    assert service.returncode == 0
    assert list(masks[0].data) == [0] * 24 + [255] * 24


def test_reopening_works_and_leaks_nothing(source, camera):
    held = []
    for _ in range(6):
        source.close()
        source.close()
        held.append((threading.active_count(), len(os.listdir("/proc/self/fd"))))  # noqa: PTH208
        source.open()
    assert held[-1] <= held[1]
    assert frame_from(source, camera, image_of(GREY))
