import sys
from importlib.util import find_spec

import pytest

from edgethresh.sources.opening import make_source
from tests.sources.picamera import board
from tests.sources.v4l2.fake_v4l2 import Machine


@pytest.fixture
def machine(tmp_path, monkeypatch):
    return Machine(tmp_path / "dev", monkeypatch)


@pytest.fixture
def pi(monkeypatch):
    """Installs the stand-in for libcamera, with no `Sensor` attached."""
    if not find_spec("picamera2"):
        pytest.skip("needs picamera2")
    for name, module in board.modules().items():
        monkeypatch.setitem(sys.modules, name, module)
    cameras = sys.modules["libcamera.cameras"]
    cameras.attached.clear()
    return cameras


@pytest.fixture
def opened():
    """Opens a source, and closes it after the test."""
    sources = []

    def open_source(spec, **settings):
        sources.append(make_source(spec, **settings))
        sources[-1].open()
        return sources[-1]

    yield open_source
    for source in sources:
        source.close()
