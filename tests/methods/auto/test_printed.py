"""Tests `auto` with `objects="print"`."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from benchmarks import drawn_scenes, labelled
from benchmarks.public_data import with_noise
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.auto.paper import measure_strokes
from tests.methods.auto.scenes import COLUMNS, LIGHTS, OBJECTS, ROWS, disc, photograph, wrong_pixels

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
def test_a_sliver_of_desk_along_the_frames_edge_is_white(width):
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


@pytest.mark.parametrize(
    ("box", "stroke"), [((141, 133, 200, 90), 6), ((33, 60, 410, 170), 13), ((90, 41, 130, 50), 3)]
)
@pytest.mark.parametrize(
    ("digit", "panel", "case"),
    [
        (95, 130, 225),
        (60, 95, 240),
        (120, 170, 25),
        (220, 30, 200),
        (90, 20, 130),
        (200, 45, 45),
        (160, 70, 10),
    ],
)
def test_dark_or_light_digits_on_a_display_are_black_and_nothing_else_is(digit, panel, case, box, stroke):
    digits, (left, top, width, height) = drawn_scenes.seven_segment_digits(ROWS.shape, box, stroke), box
    scene = np.full(ROWS.shape, float(case))
    scene[top : top + height, left : left + width] = panel
    assert_only_ink(with_noise(cv2.GaussianBlur(np.where(digits, digit, scene), (0, 0), 0.8), 2), digits)


@pytest.mark.parametrize(
    "kind", [drawn_scenes.dark_digits_on_a_display, drawn_scenes.light_digits_on_a_display]
)
def test_nearly_all_of_many_drawn_displays_are_right(kind):
    scores = [
        labelled.f_of_wanted(et.binarize(grey, objects="print", invert=True), labels)
        for grey, labels in drawn_scenes.scenes(kind, range(500, 530))
    ]
    assert np.mean(np.array(scores) > 80) >= 0.9


@pytest.mark.parametrize("light", LIGHTS)
def test_light_text_on_a_dark_page_is_black_on_white(light):
    picture = photograph(INK, lighting=LIGHTS[light])
    assert_only_ink(picture)
    surface = et.threshold_map(picture, objects="print")
    assert np.array_equal(picture > surface, et.binarize(picture, objects="print") > 0)


def test_a_stream_follows_its_print_from_dark_to_light_and_back():
    binarizer = et.Binarizer(objects="print")
    for white in (~INK, ~INK, INK, INK, ~INK):
        assert wrong_pixels(binarizer(photograph(white)).mask, ~INK, slack=2) < 0.01 * INK.sum()


def test_print_that_could_be_either_keeps_the_polarity_that_it_had():
    bars = [np.random.default_rng(seed).random(120).repeat(4)[COLUMNS] < 0.5 for seed in range(20)]
    after_dark, after_light = (
        np.array([measure_strokes(photograph(each), Workspace(), was_light).is_light for each in bars])
        for was_light in (False, True)
    )
    assert np.all(after_light[after_dark])
    assert after_light.sum() > after_dark.sum()


@pytest.mark.parametrize("is_light", [False, True])
@pytest.mark.parametrize("width", [3, 8, 40])
@pytest.mark.parametrize("across", [ROWS, COLUMNS], ids=["lying", "upright"])
def test_the_strokes_are_measured(width, across, is_light):
    picture = photograph(across % (3 * width) >= width)
    strokes = measure_strokes(~picture if is_light else picture, Workspace())
    assert strokes.is_light == is_light
    assert strokes.width == pytest.approx(width, abs=1.5)
    assert strokes.paper == pytest.approx(210, abs=6)
