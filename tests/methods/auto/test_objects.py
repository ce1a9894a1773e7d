"""`objects="dark"` and `"bright"`."""

import numpy as np
import pytest

import edgethresh as et
from benchmarks import drawn_scenes, labelled
from benchmarks.public_data import blank_walls
from tests.methods.auto.scenes import COLUMNS, LIGHTS, OBJECTS, ROWS, SHAPE, disc, photograph, wrong_pixels


@pytest.mark.parametrize("objects", ["dark", "bright"])
@pytest.mark.parametrize("light", LIGHTS)
@pytest.mark.parametrize("name", OBJECTS)
def test_finds_things_of_any_size_in_any_light(name, light, objects):
    white = OBJECTS[name] == (objects == "bright")
    mask = et.binarize(photograph(white, lighting=LIGHTS[light]), objects=objects)
    assert wrong_pixels(mask, white) <= 0.02 * OBJECTS[name].sum()


@pytest.mark.parametrize("radius", range(14, 62, 4))
def test_no_size_between_narrow_and_broad_is_hollow(radius):
    thing = disc(237, 171, radius)
    assert wrong_pixels(et.binarize(photograph(~thing, 130, 200), objects="dark"), ~thing) == 0


@pytest.mark.parametrize("objects", ["dark", "bright"])
@pytest.mark.parametrize("lean", [-0.2, 0, 0.1])
@pytest.mark.parametrize("near_width", [56, 72, 90])
def test_tape_that_widens_from_narrow_to_broad_is_whole(near_width, lean, objects):
    tape = np.abs(COLUMNS - 240 - ROWS * lean) * 2 < np.interp(ROWS, (0, SHAPE[0]), (30, near_width))
    white = tape == (objects == "bright")
    assert wrong_pixels(et.binarize(photograph(white, 40, 200), objects=objects), white) <= 0.02 * tape.sum()


def test_a_shadow_and_its_edge_are_ground():
    spots = disc(100, 180, 45) | disc(390, 180, 45)
    picture = photograph(~spots, lighting=np.where(COLUMNS + ROWS / 9 > 250, 0.5, 1))
    assert wrong_pixels(et.binarize(picture, objects="dark"), ~spots) < SHAPE[0]


def test_glare_is_ground():
    tape, glare = OBJECTS["line"], 90 * np.exp(-((COLUMNS - 370) ** 2 + (ROWS - 150) ** 2) / 6000)
    picture = photograph(tape + glare / 160, 60, 220)
    assert wrong_pixels(et.binarize(picture, objects="bright"), tape) < 50


def test_a_floors_texture_is_ground():
    for grey, labels in drawn_scenes.scenes(drawn_scenes.tape_on_a_textured_floor, range(500, 508)):
        assert labelled.f_of_wanted(et.binarize(grey, objects="dark", invert=True), labels) > 97


def test_a_hairline_and_a_speck_are_found():
    things = (COLUMNS == 100) | disc(300, 200, 2)
    mask = et.binarize(photograph(~things, 90, 200), objects="dark")
    assert np.mean(mask[things] == 0) > 0.95
    assert wrong_pixels(mask, ~things) == 0


@pytest.mark.parametrize(("objects", "coverage"), [("dark", 1), ("bright", 0), ("print", 1)])
def test_a_blank_wall_is_all_ground(objects, coverage):
    binarizer = et.Binarizer(objects=objects)
    for wall in blank_walls():
        result = binarizer(wall, still=True)
        assert (result.low_contrast, result.coverage) == (True, coverage)
