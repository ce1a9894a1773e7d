import sys
import time

import numpy as np
import pytest

from edgethresh.errors import EdgethreshError
from edgethresh.sources import exposure
from edgethresh.sources.opening import make_source
from edgethresh.sources.picamera import camera as picamera
from edgethresh.sources.source import SourceLost

PERIOD_NS = 33_333_000


def test_luma_comes_full_range_unpadded_and_uncopied(pi, opened):
    source = opened("picam", size=(801, 601))
    luma = np.random.default_rng(0).integers(0, 256, (600, 800), np.uint8)
    stamp = time.monotonic_ns()
    pi.camera.expose(luma, stamp)
    frame = source.read(1)
    np.testing.assert_array_equal(frame.image, luma)
    assert np.shares_memory(frame.image, pi.camera.planes(0)) and frame.captured_ns == stamp
    assert source.description == "picam:0 (imx219, 800x600, 30 fps)"
    for _ in range(9):
        pi.camera.expose(0)
    np.testing.assert_array_equal(frame.image, luma)


@pytest.mark.parametrize(
    ("size", "fps", "period", "mode"),
    [
        ((1280, 720), 20, 50000, (1640, 1232)),
        ((1280, 720), 60, 16667, (640, 480)),
        ((640, 480), 500, 9678, (640, 480)),
    ],
)
def test_the_rate_is_fixed_in_a_mode_that_has_it(pi, opened, size, fps, period, mode):
    source = opened("picam", size=size, fps=fps)
    assert pi.camera.controls["FrameDurationLimits"] == (period, period)
    assert pi.camera.mode["size"] == mode and source.fps == pytest.approx(1e6 / period, abs=0.01)


def test_it_gives_the_newest_counts_skips_and_releases_every_request(pi, opened):
    source, start = opened("picam"), time.monotonic_ns() - 100 * PERIOD_NS
    for number in range(61):
        pi.camera.expose(number, start + number * PERIOD_NS)
        if number % 6 == 0:
            frame = source.read(1)
            assert (frame.seq, frame.image[0, 0]) == (number, number)
    assert source.skipped == 50
    source.close()
    assert sorted(pi.camera.free) == [0, 1, 2, 3] and not pi.camera.is_open


def test_timeouts_pile_up_no_jobs_and_do_not_hold_up_closing(pi, opened):
    source = opened("picam")
    assert [source.read(timeout) for timeout in (0, 0.01, 0.01)] == [None] * 3
    assert len(pi.camera.jobs) == 1
    source.close()
    assert not pi.camera.is_open
    source.open()
    pi.camera.expose(5)
    assert source.read(1).image[0, 0] == 5


def test_a_frame_that_came_after_a_timeout_is_released_or_passed_over_when_old(pi, opened):
    source = opened("picam")
    source.read(0)
    pi.camera.expose(1, time.monotonic_ns() - 10 * PERIOD_NS)
    pi.camera.expose(2)
    assert source.read(1).image[0, 0] == 2
    source.read(0)
    pi.camera.expose(3)
    source.close()
    assert len(pi.camera.free) == 4


def test_a_repeated_stamp_is_dropped(pi, opened):
    source, stamp = opened("picam"), time.monotonic_ns()
    for is_given in (True, False):
        pi.camera.expose(1, stamp)
        assert (source.read(0) is not None) == is_given
    assert source.corrupt == 1


def test_a_frame_held_past_closing_leaks_no_buffers(pi, opened):
    source = opened("picam")
    pi.camera.expose(7)
    image = source.read(1).image
    source.close()
    assert image[0, 0] == 7
    del image
    assert pi.leaks == 0


def test_a_camera_stuck_in_stopping_asks_for_a_new_process(pi, opened, monkeypatch):
    monkeypatch.setattr(picamera, "CLOSING_SECONDS", 0.05)
    source = opened("picam")
    pi.responsive.clear()
    try:
        source.close()
        with pytest.raises(EdgethreshError, match="stuck") as error:
            source.open()
    finally:
        pi.responsive.set()
    assert not isinstance(error.value, SourceLost)


def test_an_absent_camera_is_awaited_without_a_leak(pi):
    source = make_source("picam:1")
    for _ in range(20):
        with pytest.raises(SourceLost, match="picam:1 is not there"):
            source.open()
    assert pi.constructions == 0


def test_a_busy_camera_is_tried_a_few_times_in_one_process(pi):
    pi.busy, source, kinds = True, make_source("picam"), []
    for _ in range(picamera.MOST_FAILED_OPENS):
        with pytest.raises(EdgethreshError, match="Device or resource busy") as error:
            source.open()
        kinds.append(error.type)
    assert kinds == [SourceLost] * 4 + [EdgethreshError]


def test_exposure_gain_and_white_balance_can_be_set(pi, opened):
    opened("picam", exposure=2.5, gain=4, white_balance=5200)
    wanted = {"ExposureTime": 2500, "AnalogueGain": 4.0, "AwbEnable": False, "ColourTemperature": 5200}
    assert pi.camera.controls.items() >= wanted.items()


def test_a_lock_outlasts_reopening_and_can_be_lifted(pi, opened, monkeypatch):
    monkeypatch.setattr(exposure, "SETTLING_SECONDS", 0)
    source = opened("picam", lock_exposure=True)
    chosen = {"ExposureTime": 8123, "AnalogueGain": 1.5, "ColourGains": (1.9, 1.4)}
    pi.camera.expose(1, **chosen)
    source.read(1)
    source.open()
    assert pi.camera.controls.items() >= (chosen | {"AwbEnable": False}).items()
    assert source.lock_exposure(False)
    pi.camera.expose(1)
    source.read(1)
    assert pi.camera.controls.items() >= {"ExposureTime": 0, "AnalogueGain": 0, "AwbEnable": True}.items()


def test_a_mono_sensor_has_no_white_balance(pi, opened, monkeypatch, caplog):
    monkeypatch.setattr(exposure, "SETTLING_SECONDS", 0)
    pi.controls = {"ExposureTime", "AnalogueGain"}
    source = opened("picam", lock_exposure=True, white_balance=5000)
    pi.camera.expose(1, ExposureTime=900, AnalogueGain=2.0)
    assert source.read(1) and pi.camera.controls["ExposureTime"] == 900
    assert "Ignoring white_balance" in caplog.text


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
