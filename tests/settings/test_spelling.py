"""What people type: one meaning is taken everywhere, and a likely slip is refused with that meaning."""

import pytest

import edgethresh as et
from edgethresh.errors import SettingError
from edgethresh.service.reload.configuration import Configuration
from edgethresh.service.settings import make_config
from tests.pictures import blotches


def meaning(config):
    of_recipe = {"method": config.recipe.method.name, **config.recipe.given}
    of_run = {"source": config.source, "output": config.outputs, "frames": config.frames}
    return {key: v for key, v in (of_recipe | config.source_settings.given | of_run).items() if v}


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", "/home/robot")

    def write_and_load(text, encoding="utf-8"):
        (tmp_path / "a.toml").write_text(text, encoding)
        return Configuration(tmp_path / "a.toml").load()

    return write_and_load


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("source = 0", "source", "/dev/video0"),
        ("source = '2'", "source", "/dev/video2"),
        ("source = 'video1'", "source", "/dev/video1"),
        ("source = 'DEMO'", "source", "demo"),
        ("source = 'PiCam:1'", "source", "picam:1"),
        ("method = 'Otsu'", "method", "otsu"),
        ("method = 'local_otsu'", "method", "local-otsu"),
        ("min-area = 20", "min_area", 20),
        ("Min_Area = 20.0", "min_area", 20),
        ("fps = '30'", "fps", 30),
        ("frames = '7'", "frames", 7),
        ("invert = 'yes'", "invert", True),
        ("invert = 1", "invert", True),
        ("size = '640\u00d7480'", "size", (640, 480)),
        ("size = '640 X 480'", "size", (640, 480)),
        ("roi = '(1, 2, 3, 4)'", "roi", (1, 2, 3, 4)),
        ("color = 'Red'", "colour", ("red",)),
        ("pixel_format = 'MJPG'", "pixel_format", "mjpeg"),
        ("pixel_format = 'YUY2'", "pixel_format", "yuyv"),
        ("measure = 'line, Blobs'", "measure", ("blobs", "line")),
        ("smooth = 'none'", "smooth", None),
        ("output = 'TCP://127.0.0.1:5556'", "output", ("tcp://127.0.0.1:5556",)),
        ("output = '~/masks/'", "output", ("/home/robot/masks/",)),
        ("fps\xa0=\xa030", "fps", 30),
        ("smooth = \u201cbox\u201d  # the \u201cquick\u201d one", "smooth", "box"),
        ("smooth = \u2018box\u2019", "smooth", "box"),
        ("method = 'niblack'\nk = \u22120.5", "k", -0.5),
        ("output\xa0= '/tmp/a\xa0\u2019b/'", "output", ("/tmp/a\xa0\u2019b/",)),
    ],
)
def test_a_config_file_takes_any_spelling_with_one_meaning(load, line, key, value):
    assert meaning(load(line)).get(key) == value


def test_so_does_one_that_an_old_windows_editor_saved(load):
    assert meaning(load("smooth\xa0= \u201cbox\u201d", "cp1252"))["smooth"] == "box"


def test_a_folder_that_has_such_a_name_is_still_that_folder(load, tmp_path):
    for name in ("0", "DEMO", "5556"):
        (tmp_path / name).mkdir()
        config = load(f"source = '{name}'\noutput = '{name}'")
        assert config.source == config.outputs[0] == str(tmp_path / name)


def test_python_takes_them_too():
    picture = blotches(30, 40)
    typed = et.binarize(picture, "Local_Otsu", window="9", roi="0,0,20,20", invert="on", **{"min-area": 4.0})
    assert (
        typed == et.binarize(picture, "local-otsu", window=9, roi=(0, 0, 20, 20), invert=True, min_area=4)
    ).all()
    assert next(et.stream("DEMO", "OTSU", size="64\u00d748", fps="100", frames="1")).mask.shape == (48, 64)


@pytest.mark.parametrize(
    ("output", "advice"),
    [
        ("localhost:5556", "Did you mean tcp://localhost:5556"),
        ("192.168.1.5:5556", "Did you mean tcp://192.168.1.5:5556"),
        ("tcp:localhost:5556", "Did you mean tcp://localhost:5556"),
        ("5556", "Did you mean tcp://127.0.0.1:5556, or --http 5556"),
        ("$HOME/x", "Did you mean ~/x"),
        ("%TEMP%/x", "No shell expanded %TEMP%"),
        ("C:\\masks", "Windows path"),
        ("masks\\", "Windows path"),
    ],
)
def test_a_likely_slip_does_not_become_a_folder(load, output, advice):
    with pytest.raises(SettingError, match=advice):
        make_config({"output": [output]})
    with pytest.raises(SettingError, match=f"line 1: .*{advice}"):
        load(f"output = '{output}'")


@pytest.mark.parametrize("text", ["0,5", "1,000"])
def test_a_comma_in_a_number_has_two_meanings(text):
    with pytest.raises(SettingError, match="decimals with a point"):
        make_config({"fps": text})
