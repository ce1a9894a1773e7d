"""Morphology, holes, cuts and the blob filters, against OpenCV, SciPy and scikit-image."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import binary_fill_holes
from skimage.measure import label, regionprops

import edgethresh as et
from tests.pictures import blotches

OPERATIONS = {
    "erode": cv2.MORPH_ERODE,
    "dilate": cv2.MORPH_DILATE,
    "opening": cv2.MORPH_OPEN,
    "closing": cv2.MORPH_CLOSE,
}
MASKS = st.builds(
    lambda height, width, seed, level: (blotches(height, width, seed=seed, sigma=20) > level) * np.uint8(255),
    st.integers(1, 70),
    st.integers(1, 200),
    st.integers(0, 99),
    st.integers(60, 200),
)


def cleaned(mask, **settings):
    return et.binarize(mask, "fixed", **settings)


def count(mask):
    return cv2.connectedComponents(mask)[0] - 1


def discs(*circles):
    mask = np.zeros((240, 320), np.uint8)
    for x, y, radius in circles:
        cv2.circle(mask, (x, y), radius, 255, -1)
    return mask


@pytest.mark.parametrize("side", [1, 2, 3, 4, 7, 16, 64, 65, 131])
@pytest.mark.parametrize("name", OPERATIONS)
@given(MASKS)
def test_morphology_equals_opencvs_after_invert(name, side, mask):
    expected = cv2.morphologyEx(~mask, OPERATIONS[name], np.ones((side, side), np.uint8))
    assert np.array_equal(cleaned(mask, invert=True, **{name: side}), expected)


@given(MASKS, st.fixed_dictionaries(dict.fromkeys(OPERATIONS, st.integers(1, 6))))
def test_several_apply_in_their_order(mask, sides):
    expected = mask
    for name, operation in OPERATIONS.items():
        expected = cv2.morphologyEx(expected, operation, np.ones((sides[name],) * 2, np.uint8))
    assert np.array_equal(cleaned(mask, **sides), expected)


@given(MASKS)
def test_holes_are_filled_as_scipy_fills_them(mask):
    assert np.array_equal(cleaned(mask, fill_holes=True) > 0, binary_fill_holes(mask))


@pytest.mark.parametrize(
    "circles",
    [
        [(100, 120, 30), (158, 120, 30), (129, 170, 30)],
        [(60, 60, 12), (78, 70, 12), (96, 60, 12)],
        [(120, 120, 60), (195, 120, 22), (120, 45, 25)],
        [(10, 100, 40), (70, 100, 40), (130, 110, 40)],
    ],
)
def test_three_discs_that_touch_become_three(circles):
    mask = discs(*circles)
    cut = cleaned(mask, separate=True)
    assert (count(mask), count(cut)) == (1, 3) and cut.sum() > 0.95 * mask.sum()


@pytest.mark.parametrize("angle", [0, 17, 45])
def test_one_convex_thing_and_a_tape_stay_whole(angle):
    for mask in (
        cv2.ellipse(discs(), (160, 120), (110, 35), angle, 0, 360, 255, -1),
        cv2.fillPoly(discs(), [cv2.boxPoints(((160, 120), (200, 17), angle)).astype(np.int32)], 255),
        discs((160, 120, 80)),
        discs(),
    ):
        assert np.array_equal(cleaned(mask, separate=True), mask)


@given(MASKS, st.integers(1, 200), st.floats(1, 3), st.floats(0.3, 0.9))
def test_the_filters_agree_with_the_peers_measurements(mask, max_area, aspect, fullness):
    kept = cleaned(mask, max_area=max_area, aspect=(1, aspect), fullness=(fullness, 1))
    for region in regionprops(label(mask)):
        long, short = np.sqrt(np.array(region.inertia_tensor_eigvals) + 1 / 12)
        box = cv2.minAreaRect(region.coords.astype(np.float32))[1]
        filled = region.area / ((box[0] + 1) * (box[1] + 1))
        if abs(long / short - aspect) > 1e-4 and abs(filled - fullness) > 0.15:
            passes = region.area <= max_area and long / short < aspect and filled > fullness
            assert (kept[tuple(region.coords.T)] == 255 * passes).all()


@pytest.mark.parametrize("angle", [0, 20, 45])
def test_fullness_tells_a_square_from_a_disc_at_any_angle(angle):
    ball = discs((240, 120, 40))
    square = cv2.fillPoly(discs(), [cv2.boxPoints(((90, 120), (70, 70), angle)).astype(np.int32)], 255)
    assert np.array_equal(cleaned(ball | square, fullness=(0.93, 1)), square)
    assert np.array_equal(cleaned(ball | square, fullness=(0.74, 0.83)), ball)


def test_keep_takes_the_largest_of_those_that_pass_and_the_rest_are_not_measured():
    mask = discs((50, 50, 45), (150, 50, 20), (250, 50, 20), (50, 150, 20), (150, 150, 9))
    result = et.Binarizer("fixed", max_area=3000, keep=2, measure="blobs")(mask)
    assert np.array_equal(result.mask, discs((150, 50, 20), (250, 50, 20)))
    assert result.measurements.blobs.count == 2
