"""uint16 and float are mapped to 256 levels, and thresholds come back in their units."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgethresh as et
from tests.pictures import blotches

RAMP = np.arange(256, dtype=np.uint8).reshape(16, 16)
TWELVE_BITS = np.random.default_rng(1).integers(0, 4096, (64, 64)).astype(np.uint16)


def test_sixteen_bits_are_not_cast():
    image = np.array([[1000, 1000, 3000, 3000]], np.uint16)
    assert et.binarize(image, "otsu").tolist() == [[0, 0, 255, 255]]
    assert et.threshold(image).value == pytest.approx(2000, abs=16)


@pytest.mark.parametrize("factor", [1, 4, 16, 64, 256, 257])
def test_the_smallest_depth_that_holds_the_maximum_is_used(factor):
    assert np.array_equal(et.to_grey(RAMP.astype(np.uint16) * factor), RAMP)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("divisor", [1, 255])
def test_floats_on_either_usual_scale(kind, divisor):
    assert np.array_equal(et.to_grey(RAMP.astype(kind) / divisor), RAMP)


@pytest.mark.parametrize("image", [RAMP.astype(np.uint16) + 30_000, RAMP * 1e-5, RAMP - 100.0, RAMP * 1e9])
def test_a_narrow_or_unusual_range_is_spread_over_all_levels(image):
    assert np.array_equal(et.to_grey(image), RAMP)


def test_levels_and_bit_depth_set_the_range():
    image = np.array([[0, 100, 150, 200, 900]], np.uint16)
    assert et.to_grey(image, levels=(100, 200)).tolist() == [[0, 0, 128, 255, 255]]
    binarizer = et.Binarizer("otsu")
    binarizer(image, bit_depth=12)
    assert binarizer.grey.tolist() == (image >> 4).tolist()


@pytest.mark.filterwarnings("error")
def test_values_that_are_not_finite():
    assert et.to_grey(np.array([[np.nan, -np.inf, 0.0, 0.5, np.inf]])).tolist() == [[0, 0, 0, 128, 255]]
    for value in (np.nan, 0.0, -5.0, 1e308):
        assert np.ptp(et.binarize(np.full((2, 2), value), "otsu")) == 0


@pytest.mark.parametrize("image", [TWELVE_BITS, TWELVE_BITS / 4095, (TWELVE_BITS / 4095).astype(np.float32)])
def test_thresholds_in_the_inputs_units_give_the_mask(image):
    assert np.array_equal(et.binarize(image, "otsu") > 0, image.astype(float) > et.threshold(image).value)
    for method in ("otsu", "niblack", "bernsen"):
        assert np.array_equal(et.binarize(image, method) > 0, image > et.threshold_map(image, method))


@given(st.floats(-100, 5000), st.floats(0, 5000), st.sampled_from([1, 4095]))
def test_manual_thresholds_cut_exactly_where_asked(low, width, divisor):
    image = TWELVE_BITS if divisor == 1 else TWELVE_BITS / divisor
    low, high = round(low, 1) / divisor, round(low + width, 1) / divisor
    assert np.array_equal(et.binarize(image, "fixed", threshold=low) > 0, image > low)
    assert np.array_equal(et.binarize(image, "band", low=low, high=high) > 0, (image > low) & (image <= high))
    assert et.threshold(image, "fixed", threshold=low).value == low


def test_the_default_fixed_threshold_is_mid_range_at_any_depth():
    image = blotches(30, 30)
    assert np.array_equal(et.binarize(image.astype(np.uint16) * 257, "fixed"), 255 * (image > 127))
