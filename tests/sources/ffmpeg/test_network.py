"""Network streams, from servers on loopback."""

import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from edgethresh.errors import SettingError
from edgethresh.sources.addresses import without_secrets
from edgethresh.sources.ffmpeg import network
from edgethresh.sources.opening import make_source
from edgethresh.sources.source import SourceLost
from tests.sources.clips import colour_frames, flat, jpeg, read_all, write_clip
from tests.sources.ffmpeg.rtsp_camera import RtspCamera


class Camera(ThreadingHTTPServer):
    """Sends MJPEG at 50 fps, each frame one level brighter, for as long as its `state` is "sending"."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.state, self.level, self.file = "sending", 0, None
        self.address = f"http://127.0.0.1:{self.server_port}"

    def handle_error(self, *_):
        pass


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path == "/stream":
            return self.stream(self.server)
        body = self.server.file if self.path == "/file" else b"<html>A page</html>"
        self.send_response(401 if self.path.startswith("/locked") else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return self.wfile.write(body)

    def stream(self, camera):
        self.send_response(200)
        self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
        self.end_headers()
        for _ in range(3000):
            if camera.state == "gone":
                return
            if camera.state != "stalled":
                camera.level += 1
                data = jpeg(flat(camera.level % 256))
                data = data[:-20] if camera.state == "corrupt" else data
                head = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(data)}\r\n\r\n"
                self.wfile.write(head.encode() + data + b"\r\n")
            time.sleep(0.02)

    def log_message(self, *_):
        pass


@pytest.fixture
def camera(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Camera() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.state = "gone"
        server.shutdown()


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
