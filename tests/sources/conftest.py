import pytest

from edgethresh.sources.opening import make_source
from tests.sources.picamera.fake_picamera2 import Pi
from tests.sources.v4l2.fake_v4l2 import Machine


@pytest.fixture
def machine(tmp_path, monkeypatch):
    return Machine(tmp_path / "dev", monkeypatch)


@pytest.fixture
def pi(monkeypatch):
    return Pi(monkeypatch)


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
