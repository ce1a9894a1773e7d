"""What the functions accept and refuse."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image

import edgethresh as et
from tests.pictures import blotches

IMAGE = blotches(40, 50)


@pytest.mark.parametrize(
    ("image", "error", "words"),
    [
        (None, TypeError, "cv2.imread"),
        ("page.png", TypeError, "read_image"),
        ([[1, 2]], TypeError, "NumPy array"),
        (np.zeros(5, np.uint8), ValueError, "shape"),
        (np.zeros((4, 4, 2), np.uint8), ValueError, "shape"),
        (np.zeros((2, 4, 4, 3), np.uint8), ValueError, "shape"),
        (np.zeros((0, 4), np.uint8), ValueError, "pixels"),
        (np.broadcast_to(np.uint8(0), (50_000, 50_000)), ValueError, "pixels"),
        *[
            (np.zeros((4, 4), kind), TypeError, "astype")
            for kind in (bool, np.int8, np.int64, complex, object)
        ],
    ],
)
def test_a_bad_image_is_refused(image, error, words):
    for call in (et.to_grey, lambda image: et.binarize(image, "mean"), lambda image: et.quantize(image, [1])):
        with pytest.raises(error, match=words):
            call(image)


@pytest.mark.parametrize(
    "out",
    [
        np.zeros((40, 49), np.uint8),
        np.zeros((40, 50)),
        np.broadcast_to(np.uint8(0), (40, 50)),
        bytearray(2000),
    ],
)
def test_a_bad_out_is_refused(out):
    for call in (et.binarize, et.threshold_map):
        with pytest.raises((TypeError, ValueError), match="out"):
            call(IMAGE, "mean", out=out)


@pytest.mark.parametrize("method", ["otsu", "sauvola"])
def test_out_may_be_any_view_or_the_image_itself(method):
    expected = et.binarize(IMAGE, method)
    for view in (np.s_[:40, :50], np.s_[::2, ::2], np.s_[39::-1, 50:]):
        parent = np.full((80, 100), 7, np.uint8)
        out = parent[view]
        assert et.binarize(IMAGE, method, out=out) is out
        assert np.array_equal(out, expected)
        assert (parent == 7).sum() == parent.size - out.size
    image = IMAGE.copy()
    assert np.array_equal(et.binarize(image, method, out=image), expected)


def test_other_spellings_of_a_picture_are_taken():
    expected = et.binarize(IMAGE, "otsu")
    for image in (IMAGE[:, :, None], Image.fromarray(IMAGE), IMAGE.astype(">u2"), IMAGE.astype(np.float16)):
        assert np.array_equal(et.binarize(image, "otsu"), expected)


def test_row_padding_is_not_counted():
    padded = np.full((300, 512), 255, np.uint8)
    padded[:, :456] = blotches(300, 456) // 2
    assert et.binarize(padded[:, :456], "otsu").shape == (300, 456)
    assert et.threshold(padded[:, :456]) == et.threshold(padded[:, :456].copy())


def test_threads_may_call_at_once():
    images = [blotches(200 + seed, 300 - seed, seed) for seed in range(16)] * 4
    expected = [et.binarize(image, "isauvola") for image in images]
    with ThreadPoolExecutor(4) as pool:
        assert all(
            map(np.array_equal, pool.map(lambda image: et.binarize(image, "isauvola"), images), expected)
        )


def test_a_histogram_may_come_in_any_usual_form():
    counts = np.bincount(IMAGE.ravel(), minlength=256)
    forms = (
        counts,
        counts.tolist(),
        np.bincount(IMAGE.ravel()),
        counts.astype(np.float32)[:, None],
        counts / 2000,
    )
    assert {et.threshold(histogram=form).value for form in forms} == {et.threshold(IMAGE).value}


@pytest.mark.parametrize(
    "histogram", [[], [-1, 5], [np.nan, 1], np.ones(257), np.ones((4, 4)), ["a"], [2**62, 1]]
)
def test_a_bad_histogram_is_refused(histogram):
    with pytest.raises((TypeError, ValueError), match="histogram"):
        et.threshold(histogram=histogram)


def test_each_function_points_to_the_one_that_fits():
    with pytest.raises(ValueError, match="threshold_map"):
        et.threshold(IMAGE, "sauvola")
    with pytest.raises(ValueError, match="Call threshold"):
        et.threshold_map(IMAGE, "otsu", classes=3)
    with pytest.raises(ValueError, match="smooth needs the picture"):
        et.threshold(histogram=[1, 2], smooth="box")
    with pytest.raises(TypeError, match="not both"):
        et.threshold(IMAGE, histogram=[1, 2])


def test_quantize_counts_the_thresholds_below_a_pixel():
    for image in (IMAGE, IMAGE.astype(np.uint16), IMAGE.astype(np.float32)):
        assert np.array_equal(et.quantize(image, (50, 189.5)), (IMAGE > 50) * 1 + (IMAGE > 189.5))
    for bad in ((9, 3), (), "dark", [np.nan]):
        with pytest.raises(ValueError, match="rising"):
            et.quantize(IMAGE, bad)
