"""A V4L2 camera's timing, faults and controls."""

import time
from pathlib import Path

import pytest
import videodev2 as v4l2

import edgethresh as et
from edgethresh.errors import EdgethreshError
from edgethresh.sources import exposure
from edgethresh.sources.opening import make_source
from edgethresh.sources.source import SourceLost
from tests.colours import overlap
from tests.publishing import repeating
from tests.sources.v4l2.fake_v4l2 import CAMERA, CODEC, METADATA
from tests.steps.plane.test_ranging import thermal

SLOW = {"GREY": {(8, 4): [0.1]}}  # so that no frame grows stale on a loaded machine
AUTO, TIME = v4l2.V4L2_CID_EXPOSURE_AUTO, v4l2.V4L2_CID_EXPOSURE_ABSOLUTE
AUTO_WHITE, KELVIN = v4l2.V4L2_CID_AUTO_WHITE_BALANCE, v4l2.V4L2_CID_WHITE_BALANCE_TEMPERATURE
GAIN, SLOWING = v4l2.V4L2_CID_GAIN, v4l2.V4L2_CID_EXPOSURE_AUTO_PRIORITY
WEBCAM_CONTROLS = {AUTO: 3, TIME: 156, AUTO_WHITE: 1, KELVIN: 4600, GAIN: 7, SLOWING: 1}


def level(value):
    return bytes([value]) * 32


def next_frame(driver, camera, value=1, **more):
    driver.send(level(value), **more)
    return camera.read(0)


def test_it_gives_the_newest_frame_and_counts_the_rest(machine, opened):
    driver = machine.plug(modes=SLOW)
    camera = opened(driver.path)
    next_frame(driver, camera)
    driver.send(level(2))
    driver.sequence += 4  # lost by the driver
    stamp = time.monotonic_ns() // 1000 * 1000 - 10**9  # far from the others, or it might pass for a repeat
    frame = next_frame(driver, camera, 3, stamp_ns=stamp)
    assert (frame.image[0, 0], frame.seq, frame.captured_ns, camera.skipped) == (3, 6, stamp, 5)
    for _ in range(9):
        driver.send(level(4))
    assert frame.image[0, 0] == 3, "its buffer went back to the driver too early"


def test_frames_that_waited_in_a_full_queue_are_not_given(machine, opened):
    driver = machine.plug()
    camera = opened(driver.path)
    next_frame(driver, camera)
    for age_ms in range(200, 0, -33):
        driver.send(level(2), stamp_ns=time.monotonic_ns() - age_ms * 10**6)
    assert camera.read(0) is None
    assert (next_frame(driver, camera, 3).seq, camera.skipped) == (8, 7)


def test_a_frame_flagged_as_bad_gives_way_to_the_one_before(machine, opened):
    driver = machine.plug(modes=SLOW)
    camera = opened(driver.path)
    driver.send(level(1))
    assert next_frame(driver, camera, 2, flags=v4l2.V4L2_BUF_FLAG_ERROR).image[0, 0] == 1
    assert (camera.corrupt, camera.skipped) == (1, 0)


def test_the_sequence_number_is_carried_past_its_wrap(machine, opened):
    driver = machine.plug()
    driver.sequence = 2**32 - 1
    camera = opened(driver.path)
    assert [next_frame(driver, camera).seq for _ in range(3)] == [2**32 - 1, 2**32, 2**32 + 1]
    assert camera.skipped == 0


@pytest.mark.parametrize("flags", [0, v4l2.V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC])
def test_a_stamp_from_another_clock_is_replaced(machine, opened, flags):
    driver = machine.plug()
    camera, before = opened(driver.path), time.monotonic_ns()
    assert (
        before
        < next_frame(driver, camera, flags=flags, stamp_ns=time.time_ns()).captured_ns
        < time.monotonic_ns()
    )


def test_a_repeated_frame_is_never_given_again(machine, opened):
    driver = machine.plug()
    camera, stamp = opened(driver.path), time.monotonic_ns()
    assert next_frame(driver, camera, stamp_ns=stamp)
    with pytest.raises(SourceLost, match="repeats one frame"):
        for _ in range(20):
            assert next_frame(driver, camera, stamp_ns=stamp) is None


def test_silence_times_out(machine, opened):
    assert opened(machine.plug().path).read(0.02) is None


def test_closing_lets_go_of_the_device_while_a_frame_is_still_held(machine, opened):
    driver = machine.plug()
    camera = opened(driver.path)
    image = next_frame(driver, camera, 9).image
    assert str(driver.path) in Path("/proc/self/maps").read_text()
    camera.close()
    camera.close()
    assert str(driver.path) not in Path("/proc/self/maps").read_text()
    assert driver.path not in [link.resolve() for link in Path("/proc/self/fd").iterdir()]
    assert not image.any()


def test_an_absent_or_busy_camera_may_come_later(machine):
    camera = make_source(machine.folder / "video0")
    with pytest.raises(SourceLost, match="is not there"):
        camera.open()
    driver = machine.plug()
    driver.busy = True
    with pytest.raises(SourceLost, match="is busy"):
        camera.open()
    driver.busy = False
    camera.open()
    assert next_frame(driver, camera)
    camera.close()


@pytest.mark.parametrize(("abilities", "words"), [(METADATA, "a metadata node"), (CODEC, "a codec")])
def test_other_nodes_are_refused_for_good(machine, opened, abilities, words):
    with pytest.raises(EdgethreshError, match=words) as refusal:
        opened(machine.plug(abilities=abilities).path)
    assert not isinstance(refusal.value, SourceLost)


def test_a_device_that_is_no_video_node_is_refused(opened):
    with pytest.raises(EdgethreshError, match="/dev/null is not a camera"):
        opened("/dev/null")


@pytest.mark.parametrize("spec", ["video0", "camera"])
@pytest.mark.parametrize("port", ["usb-1", "usb-3"])
def test_an_unplugged_camera_is_found_again_and_its_twin_left_alone(machine, opened, spec, port):
    own, twin = machine.plug(0, bus="usb-1"), machine.plug(1, bus="usb-2")
    camera = opened(own.path if spec == "video0" else spec)
    own.unplug()
    with pytest.raises(SourceLost, match="unplugged"):
        camera.read(1)
    twin.unplug()
    machine.plug(0, bus="usb-2")
    with pytest.raises(SourceLost, match="not there"):
        camera.open()
    own = machine.plug(4, bus=port)
    camera.open()
    assert camera.description.startswith(str(own.path)) and next_frame(own, camera)


def test_a_spare_camera_may_take_the_place_of_a_broken_one(machine, opened):
    broken = machine.plug()
    camera = opened(broken.path)
    broken.unplug()
    machine.plug(card="Spare")
    camera.open()
    assert "Spare" in camera.description


def test_controls_are_set_and_then_left_as_they_were_found(machine, opened, caplog):
    driver = machine.plug()
    driver.controls = dict(WEBCAM_CONTROLS)
    camera = opened(driver.path, exposure=2.5, gain=20, white_balance=9000)
    assert driver.controls == {AUTO: 1, TIME: 25, AUTO_WHITE: 0, KELVIN: 6500, GAIN: 20, SLOWING: 0}
    assert "cannot set white_balance to 9000, so it uses 6500" in caplog.text
    camera.close()
    assert driver.controls == WEBCAM_CONTROLS


def test_a_lock_waits_for_the_light_and_outlasts_an_unplug(machine, opened, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(exposure, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    driver = machine.plug()
    driver.controls = dict(WEBCAM_CONTROLS)
    camera = opened(driver.path, lock_exposure=True, gain=20)
    next_frame(driver, camera)
    assert driver.controls[AUTO] == 3
    driver.controls[TIME], now[0] = 99, 2.0
    for _ in range(exposure.SETTLING_FRAMES):
        next_frame(driver, camera)
    driver.unplug()
    driver = machine.plug()
    driver.controls = dict(WEBCAM_CONTROLS)
    camera.open()
    assert driver.controls == {AUTO: 1, TIME: 99, AUTO_WHITE: 0, KELVIN: 4600, GAIN: 20, SLOWING: 0}
    assert camera.lock_exposure(False)
    next_frame(driver, camera)
    assert [driver.controls[control] for control in (AUTO, AUTO_WHITE, GAIN)] == [3, 1, 20]


def test_what_a_killed_run_left_fixed_is_automatic_again(machine, opened):
    driver = machine.plug()
    driver.controls = WEBCAM_CONTROLS | {AUTO: 1, TIME: 25, AUTO_WHITE: 0, GAIN: 200}
    opened(driver.path)
    assert [driver.controls[control] for control in (AUTO, AUTO_WHITE, GAIN)] == [3, 1, 0]


@pytest.mark.parametrize(
    ("focus", "at_first", "later"),
    [(None, 1, (1, 77)), ("once", 1, (0, 77)), ("infinity", 0, (0, 0)), (0.2, 0, (0, 3250))],
)
def test_focus(machine, opened, monkeypatch, focus, at_first, later):
    monkeypatch.setattr(exposure, "SETTLING_SECONDS", 0)
    driver = machine.plug()
    driver.controls = {v4l2.V4L2_CID_FOCUS_AUTO: 0, v4l2.V4L2_CID_FOCUS_ABSOLUTE: 77}
    camera = opened(driver.path, focus=focus)
    assert driver.controls[v4l2.V4L2_CID_FOCUS_AUTO] == at_first
    for _ in range(exposure.SETTLING_FRAMES):
        next_frame(driver, camera)
    assert tuple(driver.controls.values()) == later


@pytest.mark.parametrize("port", ["usb-1", "usb-7"])
@pytest.mark.parametrize("wanted", ["YUYV", "GREY"])
def test_a_webcams_colour_and_infrared_nodes_are_never_swapped(machine, opened, wanted, port):
    def plug(number, fourcc, bus):
        return machine.plug(number, modes={fourcc: {(8, 4): [30]}}, bus=bus)

    other = "GREY" if wanted == "YUYV" else "YUYV"
    nodes = plug(0, other, "usb-1"), plug(2, wanted, "usb-1")
    camera = opened(nodes[1].path)
    camera.open()
    assert wanted.lower() in camera.description
    for node in nodes:
        node.unplug()
    plug(2, other, port)
    with pytest.raises(SourceLost, match="not there"):
        camera.open()
    plug(4, wanted, port)
    camera.open()
    assert wanted.lower() in camera.description


@pytest.mark.parametrize("abilities", [v4l2.V4L2_CAP_VIDEO_OUTPUT, v4l2.V4L2_CAP_VIDEO_OUTPUT | CAMERA])
def test_a_loopback_node_is_waited_for_until_its_producer_starts(machine, opened, abilities):
    driver = machine.plug(name="v4l2 loopback", abilities=abilities)
    modes, driver.modes = driver.modes, {}
    with pytest.raises(SourceLost, match="Start its producer"):
        opened(driver.path)
    driver.modes, driver.abilities = modes, CAMERA
    assert next_frame(driver, opened(driver.path))


def test_a_thermal_scene_is_found_through_y16(machine):
    driver, (picture, body) = machine.plug(modes={"Y16 ": {(160, 120): [9]}}), thermal()
    with repeating(lambda _: driver.send(picture), 0.02):
        assert overlap(next(et.stream(driver.path)).mask, body) > 0.8


def test_a_camera_without_controls_says_so(machine, opened, caplog):
    camera = opened(machine.plug().path, exposure=5)
    assert not camera.lock_exposure(True)
    assert "Ignoring exposure" in caplog.text
