import time
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

import edgethresh as et
from edgethresh.service import streaming
from tests.service.fakes import Camera, picture


@pytest.fixture
def camera(monkeypatch):
    monkeypatch.setattr(streaming, "make_source", lambda spec, **settings: camera)
    camera = Camera()
    return camera


def test_a_folder_gives_every_picture_and_kept_results_stay_valid(tmp_path):
    images = [np.roll(picture(), shift, axis=1) for shift in range(5)]
    for number, image in enumerate(images):
        cv2.imwrite(str(tmp_path / f"{number}.png"), image)
    results = list(et.stream(tmp_path, "otsu", invert=True))
    assert [(result.seq, result.dropped) for result in results] == [(number, 0) for number in range(5)]
    assert np.array_equal([result.mask > 0 for result in results], np.array(images) < 127)


def test_a_slow_consumer_gets_the_newest_frame_and_a_count_of_the_rest():
    results = []
    for result in et.stream("demo", "otsu", size=(64, 48), fps=30, frames=3):
        results.append((result, time.monotonic_ns()))
        time.sleep(0.2)
    (first, _), (_, asked_ns), (last, _) = results
    assert last.dropped == last.seq - first.seq - 2 >= 10
    assert last.captured_ns >= asked_ns + (0.2 - 2 / 30) * 1e9


def test_leaving_the_loop_releases_the_camera(camera):
    for _ in et.stream("picam", "otsu"):
        assert camera.is_open
        break
    assert not camera.is_open


def test_it_goes_on_after_an_unplug_or_gives_up_at_the_timeout(camera):
    results = et.stream("picam", "otsu", timeout=0.5)
    assert next(results).seq == 0
    camera.fault = "absent"
    with pytest.raises(et.EdgethreshError, match=r"No frame came in 0\.5 s\. The test camera"):
        next(results)
    assert len(camera.opened_at) > 1


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"sise": (64, 48)}, "'size'"),
        ({"window": 4}, "odd"),
        ({"frames": 0}, "frames"),
        ({"on_overrun": 1}, "skip"),
    ],
)
def test_a_bad_setting_is_refused_at_the_call(settings, advice):
    with pytest.raises(ValueError, match=advice):
        et.stream("demo", "sauvola", **settings)


def test_a_video_supplies_its_own_times_however_fast_it_is_read(tmp_path):
    path, milliseconds = tmp_path / "uneven.mkv", [500, 540, 580, 900, 940]
    with av.open(str(path), "w") as container:
        video = container.add_stream("ffv1", rate=25)
        video.width, video.height, video.pix_fmt = 64, 48, "gray"
        video.codec_context.time_base = Fraction(1, 1000)
        for stamp in milliseconds:
            frame = av.VideoFrame.from_ndarray(picture(), "gray")
            frame.pts, frame.time_base = stamp, Fraction(1, 1000)
            container.mux(video.encode(frame))
        container.mux(video.encode())

    def times(**settings):
        return [result.time for result in et.stream(path, "otsu", **settings)]

    assert times() == pytest.approx([0, 0.04, 0.08, 0.4, 0.44])
    assert times(fps=10) == pytest.approx([0, 0.1, 0.2, 0.3, 0.4])
    assert np.diff(times(loop=True, frames=12)).min() > 0.01


def test_a_cameras_frames_have_the_time_of_their_capture(camera):
    assert all(result.time == result.captured_ns / 1e9 for result in et.stream("picam", "otsu", frames=3))
