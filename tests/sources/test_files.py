"""Videos, pictures and folders."""

import os
import time

import av
import cv2
import numpy as np
import pytest
from PIL import Image

import edgethresh as et
from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.sources.opening import make_source
from tests.colours import paint_chart
from tests.sources.clips import colour_frames, flat, read_all, write_clip


def images(path, **settings):
    return [frame.image for frame in read_all(make_source(path, **settings))]


def by_opencv(path):
    capture, frames = cv2.VideoCapture(str(path)), []
    while (image := capture.read()[1]) is not None:
        frames.append(image)
    return frames


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    frames = [flat(10 * number) for number in range(20)]
    return write_clip(tmp_path_factory.mktemp("clip") / "steps.mkv", frames, "ffv1", "gray", "gray")


@pytest.mark.parametrize("name", ["deeppicar_lane.avi", "bgs_video02.avi"])
def test_real_clips_decode_as_in_opencv(data, name, caplog):
    np.testing.assert_array_equal(images(data / "video" / name), by_opencv(data / "video" / name))
    assert not caplog.records


@pytest.mark.parametrize(
    ("name", "codec", "pixels"),
    [
        ("a.mp4", "mpeg4", "yuv420p"),
        ("a.MOV", "h264", "yuv420p"),
        ("a.avi", "mjpeg", "yuvj422p"),
        ("a.mkv", "ffv1", "bgr0"),
        ("a.webm", "vp9", "yuv420p"),
        ("a.ts", "mpeg2video", "yuv420p"),
    ],
)
def test_each_kind_of_clip_decodes_as_in_opencv(tmp_path, caplog, name, codec, pixels):
    path = write_clip(tmp_path / name, colour_frames(), codec, pixels)
    frames = read_all(make_source(path))
    np.testing.assert_array_equal([frame.image for frame in frames], by_opencv(path))
    assert [frame.seq for frame in frames] == list(range(10)) and not caplog.records


@pytest.mark.parametrize("size", [(48, 48), (33, 17), (2, 2)])
def test_a_small_uncompressed_clip_is_exact(tmp_path, size):
    frames = list(np.random.default_rng(0).integers(0, 256, (3, size[1], size[0], 3), np.uint8))
    np.testing.assert_array_equal(
        images(write_clip(tmp_path / "raw.avi", frames, "rawvideo", "bgr24")), frames
    )


@pytest.mark.parametrize(("marked", "expected"), [(1, [0, 255]), (2, [16, 235])])
def test_limited_range_is_widened_and_full_range_is_not(tmp_path, marked, expected):
    planes = np.full((3, 16, 32), 128, np.uint8)
    planes[0] = np.repeat([16, 235], 16)
    with av.open(str(tmp_path / "a.mkv"), "w") as container:
        stream = container.add_stream("ffv1", rate=25, width=32, height=16, pix_fmt="yuv444p")
        frame = av.VideoFrame.from_ndarray(planes, "yuv444p")
        frame.color_range = stream.codec_context.color_range = marked
        container.mux([*stream.encode(frame), *stream.encode()])
    assert images(tmp_path / "a.mkv")[0][0, [0, 31], 1].tolist() == expected


@pytest.mark.skipif(not hasattr(av.VideoStream, "set_display_rotation"), reason="this PyAV cannot write it")
@pytest.mark.parametrize("degrees", [90, 180, -90])
def test_a_phone_clip_is_turned_upright(tmp_path, degrees):
    frames = colour_frames(2)
    plain, turned = (images(write_clip(tmp_path / f"{turn}.mp4", frames, turn=turn)) for turn in (0, degrees))
    np.testing.assert_array_equal(turned[0], np.rot90(plain[0], degrees // 90))  # both count anticlockwise


def test_deep_grey_keeps_its_bits(tmp_path):
    frames = [np.arange(32 * 18, dtype=np.uint16).reshape(18, 32) + 3000]
    np.testing.assert_array_equal(
        images(write_clip(tmp_path / "a.mkv", frames, "ffv1", "gray16le", "gray16le")), frames
    )


@pytest.mark.parametrize(
    ("name", "codec", "pixels"),
    [("a.avi", "mjpeg", "yuvj420p"), ("a.avi", "mpeg4", "yuv420p"), ("a.mkv", "ffv1", "bgr0")],
)
def test_a_clip_cut_short_gives_its_whole_frames_and_says_so(tmp_path, caplog, name, codec, pixels):
    path = write_clip(tmp_path / name, colour_frames(40, (320, 240)), codec, pixels)
    whole = images(path)
    os.truncate(path, path.stat().st_size * 2 // 3)
    part = images(path)
    assert 5 < len(part) < 40 and "cut short" in caplog.text
    np.testing.assert_array_equal(part, whole[: len(part)])


@pytest.mark.parametrize("name", ["a.mp4", "a.avi", "notes.txt", "a.png", "a.gif"])
@pytest.mark.parametrize("content", [b"", b"Dear diary,\n" * 400])
def test_a_file_that_is_no_video_is_a_clear_error(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(EdgethreshError, match=f"Cannot read .*{name}"):
        images(tmp_path / name)


@pytest.mark.parametrize("name", ["12:30 видео %d.mkv", os.fsdecode(b"caf\xe9.mkv"), "no extension"])
def test_any_name_will_do(tmp_path, clip, monkeypatch, name):
    (tmp_path / name).write_bytes(clip.read_bytes())
    monkeypatch.chdir(tmp_path)
    assert len(images(name)) == 20


def test_a_title_that_is_not_utf8_does_no_harm(tmp_path):
    path = write_clip(tmp_path / "a.avi", colour_frames(2))
    path.write_bytes(path.read_bytes().replace(b"Lavf", b"Caf\xe9"))
    assert len(images(path)) == 2


def test_a_file_gives_every_frame_however_slow_the_reader(clip, opened):
    source = opened(clip, fps=1000)
    source.read(1)
    time.sleep(0.05)
    assert (source.read(1).seq, source.skipped, source.live, source.length) == (1, 0, False, 20)


def test_loop_and_size(clip, opened):
    source = opened(clip, loop=True, size=(16, 12))
    frames = [source.read(1) for _ in range(45)]
    assert [(frame.seq, frame.image[0, 0, 0]) for frame in frames] == [(n, n % 20 * 10) for n in range(45)]
    assert frames[0].image.shape == (12, 16, 3) and source.length is None


def test_realtime_waits_for_a_quick_reader_and_skips_for_a_slow_one(clip, opened):
    source = opened(clip, realtime=True, loop=True, fps=50)
    started = time.monotonic()
    while (early := source.read(1)).seq < 5:
        pass
    assert time.monotonic() - started >= 5 / 50 and source.live
    skipped = source.skipped
    time.sleep(0.2)
    late = source.read(1)
    assert source.skipped - skipped == late.seq - early.seq - 1 >= 8
    assert late.image[0, 0, 0] == late.seq % 20 * 10


def test_a_folder_comes_in_natural_order_and_a_bad_file_is_named(tmp_path, caplog):
    for name, level in {"f10.png": 3, "F2.PNG": 2, "f1.bmp": 1, "f12.tif": 4, ".hidden.png": 9}.items():
        Image.fromarray(flat(level)).save(tmp_path / name)
    (tmp_path / "f11.png").write_bytes((tmp_path / "f10.png").read_bytes()[:50])
    (tmp_path / "notes.txt").write_text("not a picture")
    source = make_source(tmp_path)
    frames = read_all(source)
    assert [(frame.image[0, 0], frame.still) for frame in frames] == [(n, True) for n in (1, 2, 3, 4)]
    assert source.corrupt == 1 and "f11.png" in caplog.text


def test_a_folder_with_nothing_to_read_is_an_error_even_when_looped(tmp_path):
    with pytest.raises(SettingError, match="holds no pictures"):
        make_source(tmp_path)
    (tmp_path / "a.png").touch()
    with pytest.raises(EdgethreshError, match="no frame that can be read"):
        images(tmp_path, loop=True)


@pytest.mark.parametrize(("name", "count"), [("a.png", 1), ("a.tif", 3), ("a.gif", 3)])
def test_a_picture_gives_each_page(tmp_path, name, count):
    first, *rest = (Image.fromarray(flat(50 * level)) for level in range(1, count + 1))
    first.save(tmp_path / name, save_all=True, append_images=rest)
    assert [image.flat[0] for image in images(tmp_path / name)] == [50, 100, 150][:count]


@pytest.mark.parametrize("size", [None, (121, 61)])
@pytest.mark.parametrize("pixels", ["yuv420p", "yuv422p", "yuv444p", "gray"])
def test_a_video_gives_colour_when_a_setting_needs_it(tmp_path, pixels, size):
    chart, places = paint_chart()
    with av.open(tmp_path / "chart.mkv", "w") as container:
        stream = container.add_stream("ffv1", 30, width=240, height=120, pix_fmt=pixels)
        container.mux(stream.encode(av.VideoFrame.from_ndarray(chart.astype(np.uint8), "bgr24")))
        container.mux(stream.encode())
    results = et.stream(tmp_path / "chart.mkv", colour="green", size=size)
    if pixels == "gray":
        with pytest.raises(et.SettingError, match="the picture is grey"):
            next(results)
    else:
        assert next(results).coverage == pytest.approx(places["green"].mean(), rel=0.25 if size else 0.12)
