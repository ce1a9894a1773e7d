"""`config=`: what was tuned for the service runs unchanged in Python."""

from pathlib import Path

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.cli.file_command_helpers import edgethresh
from tests.pictures import blotches

PICTURE = blotches(48, 64)
OF_A_SERVICE = """
source = "demo"
size = "64x48"
output = ["tcp://5556"]
http = 8080
method = "sauvola"
window = 9
k = 0.1
invert = true
measure = ["centroid"]
"""


@pytest.fixture
def config(tmp_path):
    (path := tmp_path / "front.toml").write_text(OF_A_SERVICE)
    return path


def test_each_caller_takes_what_applies_to_it(config, tmp_path):
    expected = et.binarize(PICTURE, "sauvola", window=9, k=0.1, invert=True)
    assert np.array_equal(et.binarize(PICTURE, config=config), expected)
    assert et.Binarizer(config=str(config))(PICTURE).measurements.centroid.valid
    result = next(et.stream(config=config))
    assert (result.method, result.mask.shape) == ("sauvola", (48, 64))
    cv2.imwrite(str(tmp_path / "a.png"), PICTURE)
    edgethresh("convert", tmp_path / "a.png", "--config", config, "-o", tmp_path / "b.png")
    assert np.array_equal(et.read_image(tmp_path / "b.png"), expected)


def test_arguments_override_it_and_an_edit_is_seen(config):
    assert np.array_equal(
        et.binarize(PICTURE, "niblack", config=config, invert=None), et.binarize(PICTURE, "niblack", window=9)
    )
    assert next(et.stream(config=config, size=(32, 24))).mask.shape == (24, 32)
    et.binarize(PICTURE, config=config)
    config.write_text("method = 'fixed'\nthreshold = 255")
    assert not et.binarize(PICTURE, config=config).any()


def test_the_tuning_that_an_installed_service_saved_is_taken_too():
    saved = Path(__file__).parents[1] / "release/0.1.0/front.tuning.toml"
    assert f'method = "{et.Binarizer(config=saved).recipe.method.name}"' in saved.read_text()


@pytest.mark.parametrize(
    ("line", "words"), [("windw = 9", "Did you mean 'window'"), ("min_area = -1", "min_area must")]
)
def test_a_slip_is_still_refused_with_its_line(config, line, words):
    config.write_text(f"\n{line}")
    with pytest.raises(et.SettingError, match=f"line 2: .*{words}"):
        et.Binarizer(config=config)
