"""`work_width`, against the same work on a picture that OpenCV has scaled."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.colours import FORMATS, PAINTS, as_camera_gives, ball, noisy, overlap
from tests.pictures import blotches

SMALL = blotches(60, 80)


def enlarged(picture, factor):
    return picture.repeat(factor, axis=0).repeat(factor, axis=1)


@pytest.mark.parametrize("factor", [1, 2, 3, 4, 6])
@pytest.mark.parametrize(
    "settings", [{"method": "sauvola", "window": 15, "min_area": 30}, {"method": "otsu", "classes": 3}]
)
def test_one_recipe_gives_one_mask_at_every_resolution(settings, factor):
    mask = et.binarize(enlarged(SMALL, factor), work_width=80, **settings)
    assert np.array_equal(mask, enlarged(et.binarize(SMALL, **settings), factor))


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize(("width", "interpolation"), [(50, cv2.INTER_AREA), (200, cv2.INTER_LINEAR)])
def test_any_width_and_depth_equal_scaling_by_hand(width, interpolation, dtype):
    image = blotches(91, 130).astype(dtype)
    working = cv2.resize(image, (width, width * 7 // 10), interpolation=interpolation)
    rows, columns = ((np.arange(n) + 0.5) * width / 130 for n in image.shape)
    expected = et.binarize(working, "otsu")[np.ix_(rows.astype(int), columns.astype(int))]
    out = np.empty((130, 91), np.uint8).T
    assert et.binarize(image, "otsu", work_width=width, out=out) is out
    assert np.mean(out == expected) > 0.99  # a centre that lies on a pixel's edge may go either way


def test_the_region_the_overlays_and_the_surface_refer_to_the_full_upright_frame():
    counted, blank = np.indices(SMALL.shape)[1] < 50, np.tile(np.linspace(100, 200, 80), (60, 1))
    small = {"roi": (10, 5, 60, 40), "mask": counted, "flat_field": blank}
    captured = np.rot90(enlarged(SMALL, 4))
    large = {
        "roi": (40, 20, 240, 160),
        "mask": enlarged(counted, 4),
        "flat_field": np.rot90(enlarged(blank, 4)),
    }
    large |= {"rotate": 90, "work_width": 80}
    for function in (et.binarize, et.threshold_map):
        assert np.array_equal(
            function(captured, "otsu", **large), enlarged(function(SMALL, "otsu", **small), 4)
        )


@pytest.mark.parametrize("settings", [{}, {"roi": (33, 21, 551, 431)}, {"rotate": 90, "flip": "vertical"}])
@pytest.mark.parametrize("width", [160, 213, 900])
def test_blobs_come_back_in_pixels_of_the_full_frame(width, settings):
    image = np.zeros((480, 640), np.uint8)
    cv2.ellipse(image, (400, 200), (120, 50), 30, 0, 360, 255, -1)
    common = {"measure": ("blobs", "centroid"), "fov": 60} | settings
    full = et.Binarizer("fixed", **common)(image).measurements
    result = et.Binarizer("fixed", work_width=width, **common)(image)
    (blob,), (expected,) = result.measurements.blobs.largest, full.blobs.largest
    assert blob.box == cv2.boundingRect(result.mask)
    assert blob.area == pytest.approx(expected.area, rel=0.01)
    assert blob.centroid == pytest.approx(expected.centroid, abs=0.4)
    assert (blob.angle, blob.yaw) == pytest.approx((expected.angle, expected.yaw), abs=0.4)
    assert (result.measurements.centroid.x, result.measurements.centroid.y) == pytest.approx(blob.centroid)


@pytest.mark.parametrize("roi", [None, (100, 200, 1000, 760)])
def test_a_line_comes_back_in_pixels_of_the_full_frame(roi):
    rows, columns = np.indices((960, 1280))
    centres = 760 - 0.4 * (959 - rows)
    image = (np.abs(columns - centres) * np.cos(np.arctan(0.4)) < 20) * np.uint8(255)
    line = et.Binarizer("fixed", measure="line", work_width=320, roi=roi)(image).measurements.line
    assert line.offset == pytest.approx(760 - 639.5, abs=1)
    assert line.heading == pytest.approx(-np.degrees(np.arctan(0.4)), abs=0.3)
    assert line.width == pytest.approx(40, abs=2)
    assert all(x == pytest.approx(760 - 0.4 * (959 - y), abs=3) for x, y in (*line.points, *line.path))


@pytest.mark.parametrize("settings", [{}, {"roi": (31, 17, 151, 91)}, {"rotate": 180}])
@pytest.mark.parametrize("name", FORMATS)
def test_a_cameras_yuv_gives_the_mask_of_its_bgr(name, settings):
    picture = noisy(ball(PAINTS["red"])[0])
    for wanted in ({"colour": "red"}, {"method": "otsu"}):
        binarizer = et.Binarizer(work_width=120, **wanted, **settings)
        expected = binarizer(picture, still=True).mask
        assert overlap(binarizer(as_camera_gives(picture, name), still=True).mask, expected > 0) > 0.95


def test_the_grey_picture_and_the_kept_frame_stay_at_full_size():
    binarizer, image = et.Binarizer("otsu", work_width=20, keep_frame=True), SMALL
    assert np.array_equal(binarizer(image).frame, image) and np.array_equal(binarizer.grey, image)


def test_a_recipe_taught_at_a_working_width_suits_another_resolution():
    picture, truth = ball(PAINTS["red"])
    recipe = et.teach([enlarged(noisy(picture), 3)], [enlarged(truth, 3)], work_width=160)
    assert recipe["work_width"] == 160
    assert overlap(et.binarize(noisy(picture), **recipe), truth) > 0.9


def test_a_huge_enlargement_is_refused():
    with pytest.raises(et.SettingError, match="work_width would enlarge the 8x4000 picture"):
        et.binarize(np.zeros((4000, 8), np.uint8), "otsu", work_width=16384)
