import threading

import pytest

from tests.sources.ffmpeg.http_camera import Camera


@pytest.fixture
def camera(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")
    with Camera() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.state = "gone"
        server.shutdown()
