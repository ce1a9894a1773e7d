"""Tests `auto` with `objects="dark"` and `"bright"`."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from benchmarks import drawn_scenes, labelled
from benchmarks.public_data import blank_walls, with_noise
from tests.methods.auto.scenes import COLUMNS, LIGHTS, OBJECTS, ROWS, SHAPE, disc, photograph, wrong_pixels


@pytest.mark.parametrize("objects", ["dark", "bright"])
@pytest.mark.parametrize("light", LIGHTS)
@pytest.mark.parametrize("name", OBJECTS)
def test_finds_objects_of_any_size_in_any_light(name, light, objects):
    white = OBJECTS[name] == (objects == "bright")
    mask = et.binarize(photograph(white, lighting=LIGHTS[light]), objects=objects)
    assert wrong_pixels(mask, white) <= 0.02 * OBJECTS[name].sum()


@pytest.mark.parametrize("radius", range(14, 62, 4))
def test_no_size_between_small_and_large_is_hollow(radius):
    thing = disc(237, 171, radius)
    assert wrong_pixels(et.binarize(photograph(~thing, 130, 200), objects="dark"), ~thing) == 0


@pytest.mark.parametrize("objects", ["dark", "bright"])
@pytest.mark.parametrize("lean", [-0.2, 0, 0.1])
@pytest.mark.parametrize("near_width", [56, 72, 90])
def test_tape_that_widens_from_small_to_large_is_whole(near_width, lean, objects):
    tape = np.abs(COLUMNS - 240 - ROWS * lean) * 2 < np.interp(ROWS, (0, SHAPE[0]), (30, near_width))
    white = tape == (objects == "bright")
    assert wrong_pixels(et.binarize(photograph(white, 40, 200), objects=objects), white) <= 0.02 * tape.sum()


def test_a_shadow_and_its_edge_are_background():
    spots = disc(100, 180, 45) | disc(390, 180, 45)
    picture = photograph(~spots, lighting=np.where(COLUMNS + ROWS / 9 > 250, 0.5, 1))
    assert wrong_pixels(et.binarize(picture, objects="dark"), ~spots) < SHAPE[0]


def test_glare_is_background():
    tape, glare = OBJECTS["line"], 90 * np.exp(-((COLUMNS - 370) ** 2 + (ROWS - 150) ** 2) / 6000)
    picture = photograph(tape + glare / 160, 60, 220)
    assert wrong_pixels(et.binarize(picture, objects="bright"), tape) < 50


@pytest.mark.parametrize("objects", ["dark", "bright"])
@pytest.mark.parametrize(
    ("background", "faint", "strong", "width", "pitch"),
    [(222, 200, 150, 4, 16), (222, 200, 150, 4, 20), (240, 215, 60, 3, 27), (130, 108, 30, 6, 24)],
)
def test_strong_strokes_do_not_hide_faint_ones(background, faint, strong, width, pitch, objects):
    strokes = (COLUMNS % pitch < width) & (abs(ROWS - 180) < 120) & (abs(COLUMNS - 240) < 200)
    is_strong = COLUMNS // pitch % 5 == 2
    scene = np.where(strokes, np.where(is_strong, strong, faint), background).astype(float)
    picture = with_noise(cv2.GaussianBlur(scene, (0, 0), 0.8), 2)
    found = et.binarize(picture if objects == "dark" else ~picture, objects=objects, invert=objects == "dark")
    assert np.mean(found[strokes & ~is_strong] > 0) > 0.93
    assert wrong_pixels(found, strokes) < 0.02 * strokes.sum()


def test_a_dim_floor_with_glare_is_background():
    shares_of_tape = []
    for grey, labels in drawn_scenes.scenes(drawn_scenes.tape_on_a_dim_floor, range(500, 512)):
        found = et.binarize(grey, objects="dark", invert=True) > 0
        assert np.mean(found[labels == 0]) < 0.05
        shares_of_tape.append(np.mean(found[labels == 255]))
    assert np.mean(shares_of_tape) > 0.8


def test_a_bright_floor_with_a_few_dark_spots_is_background():
    spots = disc(60, 60, 40) | disc(200, 290, 55) | disc(400, 100, 35) | disc(390, 270, 45)
    assert np.mean(et.binarize(photograph(~spots, 20, 200), objects="bright") > 0) < 0.05


@pytest.mark.parametrize("shadow", [0.45, 0.6])
def test_a_shadow_inside_the_frame_is_background_if_it_holds_strong_marks(shadow):
    marks = (COLUMNS % 40 < 8) & (ROWS % 40 < 8)
    mask = et.binarize(photograph(~marks, 20, 220, np.where(disc(240, 180, 130), shadow, 1)), objects="dark")
    assert np.mean(mask[~marks] == 0) < 0.05
    assert np.mean(mask[marks] == 0) > 0.9


def test_a_floors_texture_is_background():
    for grey, labels in drawn_scenes.scenes(drawn_scenes.tape_on_a_textured_floor, range(500, 508)):
        assert labelled.f_of_wanted(et.binarize(grey, objects="dark", invert=True), labels) > 97


def test_a_hairline_and_a_speck_are_found():
    marks = (COLUMNS == 100) | disc(300, 200, 2)
    mask = et.binarize(photograph(~marks, 90, 200), objects="dark")
    assert np.mean(mask[marks] == 0) > 0.95
    assert wrong_pixels(mask, ~marks) == 0


@pytest.mark.parametrize(("objects", "coverage"), [("dark", 1), ("bright", 0), ("print", 1)])
def test_a_blank_wall_is_all_background(objects, coverage):
    binarizer = et.Binarizer(objects=objects)
    for wall in blank_walls():
        result = binarizer(wall, still=True)
        assert (result.low_contrast, result.coverage) == (True, coverage)
