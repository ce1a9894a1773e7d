"""Tests `edgethresh flat-field`."""

from pathlib import Path

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.cli.file_command_helpers import edgethresh, page


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("blank").mkdir()


def record(frames, *arguments, status=0):
    for number, frame in enumerate(frames):
        cv2.imwrite(f"blank/{number}.png", frame)
    return edgethresh("flat-field", "blank", "-o", "flat.png", *arguments, status=status)


def test_the_mean_is_kept_finer_than_one_level():
    assert "4 frames" in record(
        [np.uint8([[level, 200]]) for level in (100, 100, 100, 101, 0)], "--frames", 4
    )
    assert cv2.imread("flat.png", cv2.IMREAD_UNCHANGED).tolist() == [[round(100.25 * 257), 200 * 257]]


@pytest.mark.parametrize(
    ("dtype", "white", "channels"), [(np.uint8, 240, 1), (np.uint8, 240, 3), (np.uint16, 4000, 1)]
)
def test_a_recorded_flat_field_rescues_a_shaded_page(dtype, white, channels):
    picture, truth = page()
    light = np.linspace(0.15, 1, picture.shape[1]) * np.ones(picture.shape)
    noise = np.random.default_rng(1).normal(0, 2, (8, *picture.shape, channels))
    record((light[..., None] * white + noise).astype(dtype))
    shaded = (picture * light).astype(np.uint8)
    assert not np.array_equal(et.binarize(shaded, "otsu"), truth)
    assert np.array_equal(et.binarize(shaded, "otsu", flat_field="flat.png"), truth)


def test_a_live_source():
    edgethresh("flat-field", "demo", "-o", "flat.tif", "--size", "64x48", "--frames", 3, "--settle", 0.1)
    flat = et.read_image("flat.tif")
    assert (flat.shape[:2], flat.dtype) == ((48, 64), np.uint16)


@pytest.mark.parametrize(("level", "words"), [(255, "burnt out"), (5, "very dark")])
def test_a_poor_exposure_is_pointed_out(level, words):
    assert words in record([np.full((4, 4), level, np.uint8)])


def test_frames_must_be_alike():
    assert "differs" in record([np.zeros((2, 2), np.uint8), np.zeros((2, 3), np.uint8)], status=1)
    assert not Path("flat.png").exists()


def test_nothing_is_replaced_unasked_or_saved_with_loss():
    Path("flat.png").write_text("earlier")
    assert "--overwrite" in record([np.zeros((2, 2), np.uint8)], status=1)
    assert ".png" in record([], "-o", "flat.jpg", status=2)
    assert "is an input" in record([], "-o", "blank/0.png", "--overwrite", status=2)
    assert Path("flat.png").read_text() == "earlier"


def test_a_flat_field_recorded_by_release_0_1_still_works():
    recorded = Path(__file__).with_name("flat-field-0.1.png")  # of a surface that read 50, 100, 200, 250
    frame = np.uint8([[50, 50, 200, 125]])
    assert et.binarize(frame, "fixed", threshold=110, flat_field=recorded).tolist() == [[255, 0, 255, 0]]
