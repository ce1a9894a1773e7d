import os
import subprocess
import sys

import pytest

from edgethresh.errors import SettingError
from edgethresh.sources.opening import make_source
from edgethresh.sources.source import SourceLost


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("lane.avi", "Did you mean 'lanes.avi'"),
        ("dmeo", "Did you mean 'demo'"),
        ("front.toml", "run --config front.toml"),
        ("$HOME/lane.avi", "Did you mean ~/lane.avi"),
        ("no/such/thing", "Name a video"),
        ("picam:?", "picam:1"),
        ("pipe", "is a pipe"),
        ("x" * 5000, "Cannot read|There is no"),
        ("", "must be a name"),
        (0.5, "must be a name"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_wrong_name_gets_advice(tmp_path, monkeypatch, spec, words):
    (tmp_path / "lanes.avi").touch()
    os.mkfifo(tmp_path / "pipe")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SettingError, match=words):
        make_source(spec)


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"fsp": 30}, "Did you mean 'fps'"), ({"fps": 0}, "fps must be"), ({"size": (0, 4)}, "size must be")],
)
def test_a_wrong_setting_is_named(settings, words):
    with pytest.raises(SettingError, match=words):
        make_source("demo", **settings)


def test_a_camera_setting_on_another_source_is_pointed_out(caplog):
    make_source("demo", exposure=5)
    assert "Ignoring exposure" in caplog.text


def test_no_name_means_the_first_camera_or_else_suggests_the_demo(machine, opened):
    with pytest.raises(SourceLost, match="edgethresh run demo"):
        make_source(None)
    waiting = make_source("camera")
    with pytest.raises(SourceLost, match="No camera"):
        waiting.open()
    machine.plug(10, card="Later")
    driver = machine.plug(2, card="First")
    source = opened(None)
    driver.send(b"short")
    assert source.read(0) is None
    assert "First" in source.description and (source.fps, source.corrupt) == (30, 1)


def test_naming_sources_loads_nothing_heavy():
    program = "import sys, edgethresh.sources.opening; assert not {'numpy', 'cv2', 'av'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)
