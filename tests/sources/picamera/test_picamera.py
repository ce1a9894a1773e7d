"""The Pi camera, through the real picamera2."""

import errno
import gc
import os
import select
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import edgethresh as et
from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.service import watched_source
from edgethresh.sources import exposure
from edgethresh.sources.opening import make_source
from edgethresh.sources.picamera import camera as picamera
from edgethresh.sources.picamera import closing
from edgethresh.sources.source import Colour, SourceLost
from tests.measures.calibration.samples import ros_yaml
from tests.service.fakes import eventually
from tests.sources.picamera.board import Heap

PERIOD_NS = 33_333_000
PATIENCE = 20

pytestmark = pytest.mark.filterwarnings("ignore:setDaemon")


@pytest.fixture
def sensor(pi):
    return pi.Sensor()


@pytest.fixture
def settled(monkeypatch):
    monkeypatch.setattr(exposure, "SETTLING_SECONDS", 0)
    monkeypatch.setattr(exposure, "SETTLING_FRAMES", 1)


def expose(sensor, source, *arguments, **metadata):
    """Returns once picamera2's threads have the frame."""
    before = source._camera.frames
    eventually(lambda: sensor.camera.queued)
    sensor.camera.expose(*arguments, **metadata)
    eventually(lambda: source._camera.frames > before and not source._camera.lock.locked())


def frame_of(sensor, source, *arguments, **metadata):
    expose(sensor, source, *arguments, **metadata)
    return source.read(PATIENCE)


def test_luma_comes_full_range_unpadded_and_uncopied(sensor, opened):
    source = opened("picam", size=(801, 601))
    luma, stamp = np.random.default_rng(0).integers(0, 256, (600, 800), np.uint8), time.monotonic_ns()
    frame = frame_of(sensor, source, luma, stamp)
    assert frame.captured_ns == stamp and frame.image.strides == (832, 1)
    assert sensor.camera.main.color_space.range.name == "Full"
    for _ in range(9):
        expose(sensor, source, 0)
    np.testing.assert_array_equal(frame.image, luma)


def test_colour_comes_when_it_is_needed(sensor, opened):
    source = opened("picam", size=(800, 600))
    source.colour = Colour.NEEDED
    red = frame_of(sensor, source, 76, chroma=(85, 255)).image
    assert et.binarize(red, colour="red").all() and not et.binarize(red, colour="blue").any()


@pytest.mark.parametrize(
    ("model", "settings", "mode", "fps", "width"),
    [
        ("imx219", {}, (1640, 1232), 30, 100),
        ("imx708", {}, (2304, 1296), 30, 75),
        ("imx477", {}, (2028, 1520), 30, 100),
        ("ov5647", {}, (1296, 972), 30, 100),
        ("imx296", {}, (1456, 1088), 30, 100),
        ("imx708", {"size": (1280, 720)}, (2304, 1296), 30, 100),
        ("imx708", {"fps": 100}, (1536, 864), 100, 50),
        ("ov5647", {"fps": 50}, (640, 480), 50, 99),
        ("imx219", {"size": (3280, 2464)}, (3280, 2464), 21, 100),
        ("imx219", {"size": (1920, 1080)}, (1920, 1080), 30, 59),
        ("imx219", {"size": (1920, 1080), "fps": 20}, (3280, 2464), 20, 100),
        ("imx219", {"fps": 500}, (640, 480), 103, 39),
        ("imx219", {"fps": 0.2}, (1640, 1232), 0.2, 100),
        ("imx219", {"sensor_mode": "640x480"}, (640, 480), 30, 39),
    ],
)
def test_the_mode_is_the_widest_that_has_the_size_and_rate(pi, opened, model, settings, mode, fps, width):
    sensor, source = pi.Sensor(model), opened("picam", **settings)
    assert sensor.camera.mode == mode and source.fps == pytest.approx(fps, abs=0.01)
    assert sensor.camera.state["FrameDurationLimits"] == pytest.approx((1e6 / fps,) * 2, abs=1)
    assert f"mode {mode[0]}x{mode[1]} with {width}% of the sensor's width" in source.description


def test_a_rate_that_costs_detail_is_warned_of_and_an_unknown_mode_refused(sensor, opened, caplog):
    opened("picam", size=(1280, 720), fps=60).close()
    assert "enlarges its mode 640x480 to 1280x720" in caplog.text
    with pytest.raises(SettingError, match="Choose from: 640x480, 1640x1232"):
        opened("picam", sensor_mode=(800, 600))
    assert not sensor.camera.is_acquired


@pytest.mark.parametrize(
    ("model", "settings", "warning"),
    [
        ("imx219", {"fps": 60, "fov": 62.2}, "set fov = 26.5"),  # 2 atan(1280 / 3280 tan(31.1))
        ("imx219", {"fps": 60, "calibration": "lens.yaml"}, "crops its view to 39%"),
        ("imx219", {"fps": 60}, None),
        ("imx219", {"fov": 62.2}, None),
        ("imx708", {"fov": 66}, "set fov = 51.9"),  # A 4:3 frame is cut from a 16:9 sensor.
        ("imx708", {"calibration": "lens.yaml"}, None),
        ("imx708", {"fps": 100, "calibration": "lens.yaml"}, "crops its view to 50%"),
    ],
)
def test_a_crop_that_may_make_angles_wrong_is_warned_of_once(
    pi, tmp_path, monkeypatch, caplog, model, settings, warning
):
    monkeypatch.chdir(tmp_path)
    Path("lens.yaml").write_text(ros_yaml())
    pi.Sensor(model, runs=True)
    assert (
        len(list(et.stream("picam", "fixed", measure="centroid", frames=3, timeout=PATIENCE, **settings)))
        == 3
    )
    warnings = [message for message in caplog.messages if "crops" in message]
    assert [warning in message for message in warnings] == ([True] if warning else [])


@pytest.mark.parametrize(("platform", "denoising"), [("VC4", 3), ("PISP", 0)])
def test_no_frame_is_blended_with_earlier_ones_and_a_high_rate_gets_more_buffers(
    sensor, opened, monkeypatch, platform, denoising
):
    library = sys.modules["picamera2"]
    monkeypatch.setattr(library.Picamera2, "platform", library.Platform[platform])
    opened("picam", fps=100)
    assert sensor.camera.state["NoiseReductionMode"] == denoising and len(sensor.camera.queued) == 8


def test_it_gives_the_newest_counts_skips_and_releases_every_request(sensor, opened):
    source, start = opened("picam"), time.monotonic_ns() - 100 * PERIOD_NS
    for number in range(31):
        expose(sensor, source, number, start + number * PERIOD_NS)
        if number % 6 == 0:
            frame = source.read(PATIENCE)
            assert (frame.seq, frame.image[0, 0]) == (number, number)
    assert source.skipped == 25


def test_timeouts_pile_up_no_jobs_and_do_not_hold_up_closing(sensor, opened):
    source = opened("picam")
    assert [source.read(timeout) for timeout in (0, 0.01, 0.01)] == [None] * 3
    assert len(source._camera._job_list) == 1
    source.open()
    assert frame_of(sensor, source, 5).image[0, 0] == 5


def test_a_frame_that_came_after_a_timeout_is_passed_over_when_old(sensor, opened):
    source = opened("picam")
    source.read(0)
    expose(sensor, source, 1, time.monotonic_ns() - 10 * PERIOD_NS)
    assert frame_of(sensor, source, 2).image[0, 0] == 2


def test_a_repeated_stamp_is_dropped(sensor, opened):
    source, stamp = opened("picam"), time.monotonic_ns()
    assert frame_of(sensor, source, 1, stamp)
    expose(sensor, source, 1, stamp)
    assert eventually(lambda: source.read(0.05) or source.corrupt) == 1


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_reopening_leaks_nothing_though_a_frame_is_held_past_closing(sensor, opened):
    source, held = opened("picam"), []
    for _ in range(4):
        image = frame_of(sensor, source, 7).image
        source.close()
        assert image[0, 0] == 7
        del image
        gc.collect()
        held.append((threading.active_count(), len(os.listdir("/proc/self/fd"))))  # noqa: PTH208
        source.open()
    assert held[-1] <= held[0]


def test_a_slow_camera_is_waited_for_through_its_hidden_frames(pi, monkeypatch, caplog):
    for name in ("SILENCE_S", "REOPEN_S", "FIRST_FRAME_S"):  # ten times as fast as at half a frame a second
        monkeypatch.setattr(watched_source, name, getattr(watched_source, name) / 10)
    pi.Sensor(runs=True)
    assert len(list(et.stream("picam", "otsu", fps=5, frames=2, timeout=PATIENCE))) == 2
    assert not caplog.records


def test_a_camera_stuck_in_stopping_asks_for_a_new_process(sensor, opened, monkeypatch):
    monkeypatch.setattr(closing, "CLOSING_SECONDS", 0.05)
    source, freed = opened("picam"), threading.Event()
    sensor.on_stop = freed.wait
    source.close()
    with pytest.raises(EdgethreshError, match="stuck") as error:
        source.open()
    freed.set()
    source._closer.join()
    assert not isinstance(error.value, SourceLost)


def test_the_process_ends_when_libcamera_hangs_with_the_gil(pi):
    command = [sys.executable, "-m", "tests.sources.picamera.board", "run", "picam", "-m", "otsu", "-o", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[3]) as process:
        try:
            assert select.select([process.stdout], [], [], 120)[0] and process.stdout.readline()
            process.terminate()
            assert process.wait(60) == 1
        finally:
            process.kill()


def test_a_picamera2_that_cannot_cancel_is_refused_by_version(sensor, opened, monkeypatch):
    monkeypatch.delattr(sys.modules["picamera2"].Picamera2, "cancel_all_and_flush")
    with pytest.raises(EdgethreshError, match=r"0\.3\.20"):
        opened("picam")


def test_a_barred_heap_is_named_and_the_camera_is_not_left_held(sensor, monkeypatch, opened):
    with (
        monkeypatch.context() as barred,
        pytest.raises(SourceLost, match=r"permission.*dma_heap.*video group"),
    ):
        barred.setattr(Heap, "error", errno.EACCES)
        opened("picam")
    assert frame_of(sensor, opened("picam"), 1)


def test_a_camera_keeps_its_name_when_another_drops_out(pi, opened):
    first, second = pi.Sensor("imx708", "i2c@88000"), pi.Sensor("imx219", "i2c@80000")
    by_number = opened("picam:0")
    by_number.close()
    pi.attached.remove(first)
    for source in (by_number, make_source("picam:i2c@88000/imx708@10"), make_source("picam:imx708")):
        with pytest.raises(SourceLost, match=r"is not there.*Attached: picam:i2c@80000/imx219@10"):
            source.open()
    assert frame_of(second, opened("picam:i2c@80000/imx219@10"), 1)


def test_an_absent_camera_is_awaited_without_a_leak(sensor):
    source, held = make_source("picam:1"), set()
    for _ in range(20):
        with pytest.raises(SourceLost, match="picam:1 is not there"):
            source.open()
        held.add(len(os.listdir("/proc/self/fd")))  # noqa: PTH208
    assert len(held) == 1


def test_a_busy_camera_is_tried_a_few_times_in_one_process(sensor):
    sensor.is_busy, source, kinds = True, make_source("picam"), []
    for _ in range(picamera.MOST_FAILED_OPENS):
        with pytest.raises(EdgethreshError, match="Device or resource busy") as error:
            source.open()
        kinds.append(error.type)
    assert kinds == [SourceLost] * 4 + [EdgethreshError]


@pytest.mark.parametrize("offers_modes", [True, False])
def test_fixed_values_become_automatic_again_once_they_are_unset(sensor, opened, offers_modes):
    if not offers_modes:
        del sensor.limits["ExposureTimeMode"], sensor.limits["AnalogueGainMode"]
    source = opened("picam", exposure=2.5, gain=4, white_balance=5200)
    camera = sensor.camera  # as a frame that is kept would, this keeps libcamera's state alive
    wanted = {"ExposureTime": 2500, "AnalogueGain": 4.0, "AwbEnable": False, "ColourTemperature": 5200}
    assert camera.state.items() >= wanted.items()
    source.close()
    opened("picam")
    assert camera.state.items() >= {"ExposureTimeMode": 0, "AnalogueGainMode": 0, "AwbEnable": True}.items()


def test_a_lock_outlasts_reopening_and_can_be_lifted(sensor, opened, settled):
    source = opened("picam", lock_exposure=True)
    chosen = {"ExposureTime": 8123, "AnalogueGain": 1.5, "ColourGains": (1.9, 1.4)}
    frame_of(sensor, source, 1, **chosen)
    source.open()
    assert sensor.camera.state.items() >= (chosen | {"AwbEnable": False}).items()
    assert source.lock_exposure(False)
    for _ in range(2):  # controls ride on the next request that goes back
        frame_of(sensor, source, 1)
    assert sensor.camera.state.items() >= {"ExposureTimeMode": 0, "AwbEnable": True}.items()


@pytest.mark.parametrize(
    ("focus", "controls"),
    [
        (None, {"AfMode": 2}),
        ("once", {"AfMode": 1, "AfTrigger": 0}),
        (0.25, {"AfMode": 0, "LensPosition": 4}),
        ("infinity", {"AfMode": 0, "LensPosition": 0}),
        (0.01, {"LensPosition": 15}),
    ],
)
def test_focus(pi, opened, focus, controls):
    sensor, _ = pi.Sensor("imx708"), opened("picam", focus=focus)
    assert sensor.camera.state.items() >= controls.items()


def test_a_mono_sensor_has_no_white_balance_and_no_focus(pi, opened, settled, caplog):
    sensor, source = pi.Sensor("imx296"), opened("picam", lock_exposure=True, white_balance=5000, focus=1)
    for _ in range(2):
        frame_of(sensor, source, 1, ExposureTime=900, AnalogueGain=2.0)
    assert sensor.camera.state["ExposureTime"] == 900
    assert "Ignoring white_balance and focus" in caplog.text


@pytest.mark.parametrize(
    ("failure", "advice"),
    [
        ("raise ModuleNotFoundError(name='libcamera')", "--system-site-packages"),
        (
            "raise ValueError('numpy.dtype size changed, may indicate binary incompatibility')",
            "uninstall numpy",
        ),
        ("raise ImportError('undefined symbol')", "--reinstall"),
    ],
)
def test_a_broken_picamera2_is_explained(tmp_path, monkeypatch, opened, failure, advice):
    (tmp_path / "picamera2.py").write_text(failure)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "picamera2", raising=False)
    with pytest.raises(EdgethreshError, match=advice):
        opened("picam")
