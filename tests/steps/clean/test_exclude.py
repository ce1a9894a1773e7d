"""`exclude`, against OpenCV's test of whether a point lies in a polygon."""

import json
import shlex

import cv2
import numpy as np
import pytest
from click.testing import CliRunner

import edgethresh as et
from edgethresh.cli.convert import command as convert
from edgethresh.service.reload.saving import as_command, as_toml
from tests.pictures import blotches

TRIANGLE = [(10, 5), (70, 20), (25, 55)]
SQUARE = [(20, 15), (95, 15), (95, 35), (20, 35)]
"""It overlaps the triangle, and reaches outside the picture."""
WHITE = np.full((60, 80), 255, np.uint8)


def depth_inside(*polygons):
    """Each pixel's distance from the nearest outline: positive inside a polygon, and negative outside all."""
    contours = [np.array(polygon, np.float32) for polygon in polygons]
    places = [(float(x), float(y)) for y, x in np.ndindex(WHITE.shape)]
    return np.reshape(
        [max(cv2.pointPolygonTest(c, place, True) for c in contours) for place in places], WHITE.shape
    )


@pytest.mark.parametrize(
    ("settings", "fringe"),
    [
        ({}, 1),
        ({"threshold": 255, "invert": True}, 1),
        ({"dilate": 5, "fill_holes": True, "min_area": 4000, "specks": "black"}, 1),
        ({"work_width": 20}, 6),
        ({"work_width": 33}, 5),
        ({"work_width": 190}, 2),
    ],
)
def test_the_mask_is_black_inside_and_unchanged_outside(settings, fringe):
    mask = et.binarize(WHITE, "fixed", exclude=[TRIANGLE, SQUARE], **settings)
    depth = depth_inside(TRIANGLE, SQUARE)
    assert not mask[depth >= 0].any() and mask[depth < -fringe].all()


def test_polygons_lie_in_the_full_upright_frame():
    image = blotches(60, 80)
    expected = et.binarize(image, "otsu", roi=(8, 12, 60, 40)) & et.binarize(
        WHITE, "fixed", exclude=[TRIANGLE]
    )
    mask = et.binarize(np.rot90(image), "otsu", rotate=90, roi=(8, 12, 60, 40), exclude=[TRIANGLE])
    assert np.array_equal(mask, expected)


def test_an_excluded_blob_is_neither_kept_nor_measured_and_does_not_grow_out():
    image = np.zeros_like(WHITE)
    image[16:35, 21:70] = image[48:52, 5:9] = 255
    result = et.Binarizer("fixed", exclude=[SQUARE], dilate=5, keep=1, measure="blobs")(image)
    assert [blob.box for blob in result.measurements.blobs.largest] == [(3, 46, 8, 8)]


def test_a_polygon_outside_the_picture_changes_nothing():
    assert et.binarize(WHITE, "fixed", exclude=[[(-9, -9), (-1, -9), (-5, -2)]]).all()


@pytest.mark.parametrize(
    "form",
    [
        TRIANGLE,
        [[10, 5, 70, 20, 25, 55]],
        [10, 5, 70, 20, 25, 55],
        "10,5,70,20,25,55",
        ["(10, 5), (70, 20), (25, 55)"],
        np.array([TRIANGLE]),
        [np.array(TRIANGLE, np.int32)[:, None]],
        np.array(TRIANGLE, np.int32)[:, None],
        [[(np.float32(x + 0.2), np.int64(y)) for x, y in TRIANGLE]],
    ],
)
def test_every_usual_form_of_a_polygon_is_read(form):
    assert et.Binarizer("fixed", exclude=form).recipe.given["exclude"] == (tuple(TRIANGLE),)


@pytest.mark.parametrize(
    ("value", "advice"),
    [
        ((0, 0, 100, 50), "A rectangle has four points"),
        ("1,2,3,4,5,6,7", "3 to 64 points"),
        ("1,2,3,4,5,six", "3 to 64 points"),
        ([[(0, 0)] * 65], "3 to 64 points"),
        ([[(0, 0), (1, 1), (True, 2)]], "3 to 64 points"),
        ([[(0, 0), (1, 1), (float("nan"), 2)]], "pixel coordinates"),
        ([[(0, 0), (1, 1), (10**400, 2)]], "pixel coordinates"),
        ([TRIANGLE] * 65, "64 polygons at most"),
        (WHITE, "3 to 64 points"),
        (7, "list of polygons"),
    ],
)
def test_a_bad_polygon_is_refused(value, advice):
    with pytest.raises(et.SettingError, match=advice):
        et.binarize(WHITE, "fixed", exclude=value)


def test_flags_a_copied_command_and_a_saved_config_give_the_same_mask(tmp_path):
    binarizer = et.Binarizer("fixed", exclude=[TRIANGLE, SQUARE])
    expected, given = binarizer(WHITE).mask, binarizer.recipe.given
    (tmp_path / "a.toml").write_text(as_toml(given))
    assert np.array_equal(et.binarize(WHITE, "fixed", config=tmp_path / "a.toml"), expected)
    cv2.imwrite(source := str(tmp_path / "white.png"), WHITE)
    repeated = ["--exclude", "10,5,70,20,25,55", "--exclude", "20,15 95,15 95,35 20,35"]
    for number, flags in enumerate((repeated, shlex.split(as_command(None, given))[2:])):
        target = tmp_path / f"{number}.png"
        assert CliRunner().invoke(convert, [source, "-o", str(target), "-m", "fixed", *flags]).exit_code == 0
        assert np.array_equal(et.read_image(target), expected)


def test_a_taught_recipe_keeps_its_polygons_through_json():
    image = blotches(60, 80)
    recipe = et.teach([image], [image > 120], exclude=[TRIANGLE, SQUARE])
    assert json.loads(json.dumps(recipe)) == recipe
    assert not et.binarize(image, **recipe)[depth_inside(TRIANGLE, SQUARE) >= 0].any()
