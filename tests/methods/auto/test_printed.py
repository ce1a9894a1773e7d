"""`objects="print"`."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from benchmarks.public_data import with_noise
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.auto.paper import measure_strokes
from tests.methods.auto.scenes import COLUMNS, OBJECTS, ROWS, disc, photograph, wrong_pixels

INK = OBJECTS["text"] & (abs(COLUMNS - 240) < 150) & (abs(ROWS - 180) < 120)


def assert_only_ink(picture, ink=INK):
    mask = et.binarize(picture, objects="print")
    assert np.mean(mask[ink] == 0) > 0.95
    assert wrong_pixels(mask, ~ink, slack=2) < 0.01 * ink.sum()


@pytest.mark.parametrize("desk", [5, 40, 90])
def test_a_dark_desk_is_white(desk):
    is_page = (abs(COLUMNS - 240 + ROWS / 30) < 185) & (abs(ROWS - 180) < 150)
    assert_only_ink(with_noise(np.where(is_page, photograph(~INK, deviation=0), desk), 2))


@pytest.mark.parametrize("width", [2, 9, 20])
def test_so_is_a_sliver_of_it_along_the_frames_edge(width):
    assert_only_ink(
        np.where((width > ROWS) | (480 - width <= COLUMNS), 20, photograph(~INK)).astype(np.uint8)
    )


def test_a_stain_and_a_hard_shadow_are_white():
    stain = cv2.GaussianBlur(disc(150, 150, 50) * 0.35, (0, 0), 3)
    assert_only_ink(photograph(~INK, lighting=(1 - stain) * np.where(COLUMNS + ROWS / 4 > 330, 0.5, 1)))


def test_show_through_is_white():
    behind = cv2.GaussianBlur(np.roll(INK[:, ::-1], 18, axis=0) * 0.2, (0, 0), 2)
    assert_only_ink(photograph(~INK, lighting=1 - behind))


@pytest.mark.parametrize("zoom", [1, 4, 12])
def test_strokes_of_any_width_are_solid(zoom):
    ink = cv2.resize(INK[100:, 100:] * 1.0, None, fx=zoom, fy=zoom)[:480, :640] > 0.5
    assert_only_ink(photograph(~ink), ink)


@pytest.mark.parametrize("width", [3, 8, 40])
@pytest.mark.parametrize("across", [ROWS, COLUMNS], ids=["lying", "upright"])
def test_the_stroke_width_is_found(width, across):
    picture = photograph(across % (3 * width) >= width)
    found, paper = measure_strokes(picture, Workspace())
    assert found == pytest.approx(width, abs=1.5)
    assert paper == pytest.approx(210, abs=6)
