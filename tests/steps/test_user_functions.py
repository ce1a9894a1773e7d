"""`prepare` and `clean`, against the same functions applied by hand."""

from functools import partial

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.pictures import blotches

IMAGE = blotches(60, 80)


def denoise(plane):
    return cv2.medianBlur(plane, 5)


def test_they_run_in_order_after_the_preparation_and_before_the_measurements():
    mask = et.binarize(
        IMAGE, "otsu", smooth="box", prepare=[denoise, np.flipud], clean=[np.fliplr, np.invert]
    )
    plane = np.flipud(denoise(cv2.blur(IMAGE, (5, 5), borderType=cv2.BORDER_REPLICATE)))
    assert np.array_equal(mask, ~np.fliplr(et.binarize(plane, "otsu")))
    assert et.threshold(IMAGE, prepare=lambda plane: plane // 2) == et.threshold(IMAGE // 2)


def test_the_blob_filters_and_the_measurements_see_what_clean_drew():
    def draw(mask):
        drawn = np.zeros(mask.shape, bool)
        drawn[5:15, 5:25] = drawn[30:36, 30:36] = drawn[50, 50] = True
        return drawn

    for filters, areas in (({}, [200, 36, 1]), ({"min_area": 5}, [200, 36]), ({"max_area": 50}, [36, 1])):
        result = et.Binarizer("otsu", clean=draw, measure="blobs", **filters)(IMAGE)
        assert [blob.area for blob in result.measurements.blobs.largest] == areas
        assert set(np.unique(result.mask)) == {0, 255}


def test_they_get_each_real_frame_once_as_the_8_bit_working_picture():
    seen = []

    def note(picture):
        seen.append((picture.shape, picture.dtype))
        return picture

    binarizer = et.Binarizer("otsu", prepare=note, clean=note, roi=(0, 0, 40, 60), work_width=40)
    assert binarizer(np.dstack([IMAGE.astype(np.uint16) * 99] * 3)).mask.shape == (60, 80)
    assert seen == [((30, 20), np.uint8)] * 2


def test_a_function_that_works_in_place_leaves_the_frame_alone():
    frame = IMAGE.copy()
    mask = et.binarize(frame, "otsu", prepare=lambda plane: cv2.bitwise_not(plane, plane))
    assert np.array_equal(frame, IMAGE) and np.array_equal(mask, et.binarize(~IMAGE, "otsu"))


def test_a_function_may_call_the_library_itself():
    inner = partial(et.binarize, method="sauvola", smooth="box")
    expected = inner(cv2.blur(IMAGE, (5, 5), borderType=cv2.BORDER_REPLICATE))
    assert np.array_equal(et.binarize(IMAGE, "fixed", smooth="box", prepare=inner), expected)


def test_several_classes_keep_their_greys():
    assert np.array_equal(
        et.binarize(IMAGE, "otsu", classes=3, clean=np.flipud),
        np.flipud(et.binarize(IMAGE, "otsu", classes=3)),
    )


def broken(picture):
    return 1 / 0


def halve(picture):
    return picture[::2]


def forgetful(picture):
    picture[:] = 0


class Thresholder:
    def __call__(self, picture):
        return cv2.threshold(picture, 9, 255, cv2.THRESH_BINARY)


@pytest.mark.parametrize("setting", ["prepare", "clean"])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (broken, "broken raised ZeroDivisionError: division by zero"),
        (partial(halve), r"halve returned the shape \(30, 80\)\. Return the shape \(60, 80\)"),
        (forgetful, "forgetful returned None"),
        (Thresholder(), "Thresholder returned a tuple"),
        (lambda picture: picture.T, r"<lambda> at .*test_user_functions\.py:\d+ returned the shape"),
    ],
)
def test_an_error_names_the_function(setting, function, message):
    with pytest.raises(et.EdgethreshError, match=f"The {setting} function {message}"):
        et.binarize(IMAGE, "otsu", **{setting: [denoise, function]})


def test_a_live_stream_raises_the_error_with_its_cause():
    with pytest.raises(et.EdgethreshError, match="broken") as caught:
        next(et.stream("demo", "otsu", size=(64, 48), clean=broken))
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_float_plane_is_refused_since_its_range_is_unknown():
    with pytest.raises(ValueError, match="returned float64, not uint8"):
        et.binarize(IMAGE, "otsu", prepare=lambda plane: plane / 255)


def test_only_python_can_give_a_function(tmp_path):
    with pytest.raises(et.SettingError, match="prepare must be a function"):
        et.Binarizer(prepare="blur")
    (tmp_path / "a.toml").write_text("clean = 'os.system'")
    with pytest.raises(et.SettingError, match="line 1: clean takes a function"):
        et.Binarizer(config=tmp_path / "a.toml")
