"""Network streams, from servers on loopback."""

import socket
import subprocess
import threading
import time
from pathlib import Path

import pytest

import edgethresh as et
from edgethresh.errors import SettingError
from edgethresh.settings.addresses import without_secrets
from edgethresh.sources.ffmpeg import decoding, network
from edgethresh.sources.opening import make_source
from edgethresh.sources.source import SourceLost
from tests.service.fakes import eventually
from tests.sources.clips import colour_frames, read_all, write_clip
from tests.sources.ffmpeg.rtsp_camera import RtspCamera


def read_until(source, condition):
    deadline = time.monotonic() + 20
    while not condition(frame := source.read(0.1)):
        assert time.monotonic() < deadline
    return frame


def test_a_slow_reader_gets_the_newest_frame(camera, opened):
    source = opened(camera.address + "/stream")
    first = source.read(5)
    while camera.level < first.image[0, 0, 0] + 20:
        time.sleep(0.02)
    second = source.read(5)
    assert second.seq - first.seq == source.skipped + 1 > 5
    assert second.image[0, 0, 0] == second.seq + 1
    assert source.description.endswith("/stream (mjpeg, 64x48)")


def test_corrupt_frames_are_counted_and_the_stream_goes_on(camera, opened, capfd):
    source = opened(camera.address + "/stream", size=(32, 24))
    camera.state = "corrupt"
    read_until(source, lambda frame: frame is None and source.corrupt >= 3)
    camera.state = "sending"
    assert source.read(5).image.shape == (24, 32, 3) and capfd.readouterr().err == ""


def test_a_drop_is_reported_and_the_stream_can_be_opened_again(camera, opened):
    source = opened(camera.address + "/stream")
    camera.state = "gone"
    with pytest.raises(SourceLost, match="Lost http"):
        read_until(source, lambda _: False)
    camera.state = "sending"
    source.open()
    assert source.read(5)


def test_a_stall_holds_up_neither_reading_nor_closing_and_leaves_no_thread(camera, opened, monkeypatch):
    monkeypatch.setattr(network, "SILENCE_SECONDS", 2)
    source = opened(camera.address + "/stream")
    thread = source._receiver._thread
    camera.state = "stalled"
    read_until(source, lambda frame: frame is None)
    source.close()
    thread.join(20)
    assert not thread.is_alive()


@pytest.mark.parametrize("scheme", ["http", "rtsp"])
def test_a_server_that_never_answers_times_out(opened, monkeypatch, scheme):
    monkeypatch.setattr(network, "SILENCE_SECONDS", 0.3)
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        pytest.raises(SourceLost, match=r"no\w* \w* ?came"),
    ):
        opened(f"{scheme}://127.0.0.1:{server.getsockname()[1]}/")


@pytest.mark.parametrize(
    ("route", "words"), [("/locked?key=s3cret", "user name and password"), ("/", "no video")]
)
def test_errors_give_the_remedy_and_no_password(camera, opened, capfd, route, words):
    with pytest.raises(SourceLost, match=words) as error:
        opened(camera.address.replace("//", "//admin:s3cret@") + route)
    assert "s3cret" not in str(error.value) + capfd.readouterr().err


def test_rtsp_with_a_password_joins_at_a_key_frame(opened):
    with RtspCamera(b"admin:s3cret") as server:
        address = f"rtsp://admin:s3cret@127.0.0.1:{server.port}/live"
        source = opened(address)
        levels = [int(source.read(5).image[0, 0, 0]) for _ in range(5)]
        assert all(abs(level - 10 * round(level / 10)) <= 2 for level in levels) and len(set(levels)) > 1
        assert source.description.startswith("rtsp://***@127.0.0.1") and "h264, 64x48" in source.description
        with pytest.raises(SourceLost, match="user name and password"):
            opened(address.replace("s3cret", "wrong"))
    with pytest.raises(SourceLost):
        read_until(source, lambda _: False)


def test_the_address_of_a_file_plays_at_its_rate_and_ends(camera, tmp_path):
    camera.file = write_clip(tmp_path / "a.mkv", colour_frames(10), "h264").read_bytes()
    started = time.monotonic()
    frames = read_all(make_source(camera.address + "/file"))
    assert frames[-1].seq == 9 and time.monotonic() - started >= 8 / 25


def test_a_slow_stream_is_not_a_dead_one(camera, caplog):
    camera.period, camera.size = 3.5, (640, 480)
    assert [result.seq for result in et.stream(camera.address + "/stream", "otsu", frames=3)] == [0, 1, 2]
    assert camera.connections == 1 and not caplog.records


def test_the_rate_is_measured_where_the_header_has_none(opened):
    with RtspCamera(b"a:b", is_timed=False) as server:
        source = opened(f"rtsp://a:b@127.0.0.1:{server.port}/live")
        assert source.fps is None or source.fps < 60
        read_until(source, lambda _: source.fps)
        assert 5 < source.fps < 60 and "90000" not in source.description


def test_a_slow_decoder_catches_up_and_its_lag_shows_in_the_latency(opened, monkeypatch):
    decode = decoding.Decoder.decode
    monkeypatch.setattr(decoding.Decoder, "decode", lambda *given: time.sleep(0.1) or decode(*given))
    with RtspCamera(b"a:b") as server:
        source = opened(f"rtsp://a:b@127.0.0.1:{server.port}/live")
        frame = read_until(source, lambda frame: frame and server.sent > 150)
        assert frame.seq > 100 and source.skipped > 50 and time.monotonic_ns() - frame.captured_ns > 1e8


def test_fragmented_mp4_with_no_length_is_live(camera, opened):
    source = opened(camera.address + "/live.mp4")
    frame = read_until(source, lambda frame: frame and camera.level > 75)
    assert camera.level - int(frame.image[0, 0, 0]) < 20
    camera.state = "gone"
    with pytest.raises(SourceLost, match="Lost http"):
        read_until(source, lambda _: False)


@pytest.fixture(scope="module")
def gstreamer():
    command = ["/usr/bin/python3", Path(__file__).with_name("gstreamer_camera.py")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        if not (port := server.stdout.readline().strip()):
            pytest.skip("needs GStreamer's RTSP server for the system's Python")
        yield f"rtsp://127.0.0.1:{port}"
        server.kill()


def test_gstreamers_camera_is_read_at_its_rate(gstreamer, opened):
    source = opened(gstreamer + "/camera")
    assert read_until(source, lambda frame: frame and frame.seq > 30).image.shape == (48, 64, 3)
    assert source.fps == pytest.approx(25, rel=0.5)


def test_sound_that_outlasts_the_pictures_leaks_nothing(gstreamer, opened):
    def held():
        return threading.active_count(), len(list(Path("/proc/self/fd").iterdir()))

    before, source = held(), opened(gstreamer + "/mute")
    for _ in range(2):
        while source.read(1):
            pass
        source.open()
    source.close()
    eventually(lambda: all(now <= then for now, then in zip(held(), before, strict=True)), 5)


def test_an_unknown_scheme_is_refused():
    with pytest.raises(SettingError, match="Did you mean 'rtsp"):
        make_source("rtspx://127.0.0.1/")


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("rtsp://camera.example:554/live", "rtsp://camera.example:554/live"),
        ("rtsp://me:s3cret@camera.example/live", "rtsp://***@camera.example/live"),
        ("rtsp://me:s@3/c?r#et@camera.example/live", "rtsp://***@camera.example/live"),
        ("rtsp://me:s3/cr=et@camera.example/live", "rtsp://***"),
        ("http://camera.example/video?user=me&pwd=s3@cret", "http://camera.example/video?***"),
        ("rtsp://me:x@camera.example/user=me&password=s3@cret", "rtsp://camera.example/user=***"),
        ("clips/a@b?.avi", "clips/a@b?.avi"),
    ],
)
def test_secrets_are_hidden(address, shown):
    assert without_secrets(address) == shown
