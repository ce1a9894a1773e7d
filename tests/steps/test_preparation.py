"""The steps before and after the method."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import edgethresh as et
from tests import reference
from tests.pictures import blotches, noise, pictures

IMAGE = blotches(90, 120, sigma=25)
SHADING = np.linspace(0.2, 1, 120)[None, :].repeat(90, 0)


def prepared(image, **settings):
    """The picture that the method sees, read back one level at a time."""
    cuts = (et.binarize(image, "fixed", threshold=level, **settings) > 0 for level in range(255))
    return sum(cut.astype(int) for cut in cuts)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("box", reference.mean(IMAGE, 11)),
        ("gaussian", reference.gaussian(IMAGE, 11)),
        ("median", reference.local_median(IMAGE, 11)),
    ],
)
def test_smoothing(kind, expected):
    assert abs(prepared(IMAGE, smooth=kind, smooth_size=11) - expected).max() < 1.5


def test_top_hats_keep_an_objects_colour():
    bright, dark = (hat(IMAGE, 21, mode="nearest") for hat in (ndimage.white_tophat, ndimage.black_tophat))
    assert np.array_equal(prepared(IMAGE, tophat="bright", tophat_size=21), bright)
    assert np.array_equal(prepared(IMAGE, tophat="dark", tophat_size=21), 255 - dark)


def test_stretch_spans_the_range_and_may_clip():
    dull = noise(50, 50, 100, 151)
    assert np.array_equal(prepared(dull, stretch=True), (dull - 100) * 5)
    assert 0.1 <= (prepared(dull, stretch=True, stretch_clip=10) == 255).mean() < 0.13
    assert (prepared(np.full((3, 3), 9, np.uint8), stretch=True) == 9).all()


def test_a_flat_field_undoes_shading_from_an_array_or_a_file(tmp_path):
    clean = blotches(90, 120, sigma=0)
    shaded, blank = np.rint(clean * SHADING).astype(np.uint8), (SHADING * 60_000).astype(np.uint16)
    cv2.imwrite(str(tmp_path / "blank.png"), blank)
    assert not np.array_equal(et.binarize(shaded, "otsu") > 0, clean > 100)
    for flat_field in (blank, SHADING, tmp_path / "blank.png"):
        assert abs(prepared(shaded, flat_field=flat_field) - clean * SHADING.mean()).max() <= 2


@pytest.mark.parametrize(
    "flat_field", [np.ones((5, 5), np.uint8), np.zeros((90, 120), np.uint8), "absent.png"]
)
def test_a_bad_flat_field_is_named(flat_field):
    with pytest.raises(et.SettingError, match="flat_field"):
        et.binarize(IMAGE, "otsu", flat_field=flat_field)


@pytest.mark.parametrize("method", ["auto", "otsu", "sauvola"])
@pytest.mark.parametrize("invert", [False, True])
def test_a_roi_is_treated_as_the_whole_picture_and_the_rest_is_black(method, invert):
    expected = np.zeros_like(IMAGE)
    expected[20:70, 10:47] = et.binarize(IMAGE[20:70, 10:47].copy(), method, invert=invert, smooth="box")
    assert np.array_equal(
        et.binarize(IMAGE, method, roi=(10, 20, 37, 50), invert=invert, smooth="box"), expected
    )
    roi = (10, 20, 37, 50)
    assert np.array_equal(
        et.threshold_map(IMAGE, method, roi=roi) < IMAGE, et.binarize(IMAGE, method, roi=roi) > 0
    )


def test_a_roi_outside_the_picture_is_refused():
    with pytest.raises(et.SettingError, match="outside the 120x90"):
        et.binarize(IMAGE, "otsu", roi=(100, 0, 21, 10))


def without_specks(mask, colour, least):
    labels, _ = ndimage.label(mask == colour, np.ones((3, 3)))
    small = np.bincount(labels.ravel()) < min(least, mask.size)
    return np.where(small[labels] & (labels > 0), 255 - colour, mask)


@given(pictures(), st.integers(1, 60))
def test_specks_below_the_area_are_removed(image, least):
    mask = et.binarize(image, "mean", window=5)
    white, black = (without_specks(mask, colour, least) for colour in (255, 0))
    for specks, expected in (("white", white), ("black", black), ("both", without_specks(white, 0, least))):
        assert np.array_equal(et.binarize(image, "mean", window=5, min_area=least, specks=specks), expected)


def test_several_classes_give_evenly_spaced_greys_or_colours():
    image = np.array([[10, 12, 100, 103, 220, 221]], np.uint8)
    assert et.binarize(image, "otsu", classes=3).tolist() == [[0, 0, 128, 128, 255, 255]]
    assert et.binarize(image, "otsu", classes=3, invert=True).tolist() == [[255, 255, 128, 128, 0, 0]]
    coloured = et.Binarizer("otsu", classes=3, palette="colour")(image).picture()
    assert len(np.unique(coloured[0], axis=0)) == 3
