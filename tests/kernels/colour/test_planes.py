"""Every packing, matrix and range gives back the picture that it was made from."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.colours import Colours
from tests.colours import FORMATS, SHARES, as_camera_gives, camera_planes, noisy, paint_chart

# In squares of two, so that sharing chroma loses nothing.
PICTURE = np.random.default_rng(0).integers(0, 256, (9, 41, 3), np.uint8).repeat(2, 0).repeat(2, 1)


def read_back(image):
    return Colours(image, Workspace()).to_bgr().astype(int)


@pytest.mark.parametrize("limited", [True, False])
@pytest.mark.parametrize("matrix", SHARES)
@pytest.mark.parametrize("name", FORMATS)
def test_a_format_gives_back_its_picture_whole_and_cropped(name, matrix, limited):
    image = as_camera_gives(PICTURE, name, matrix, limited)
    assert np.abs(read_back(image) - PICTURE).max() <= 3
    for region in (np.s_[3:14, 5:80], np.s_[2:18, 4:82], np.s_[17:18, 81:82]):
        assert np.array_equal(read_back(image[region]), read_back(image)[region])


@pytest.mark.parametrize(
    ("name", "code"), [("yuyv", cv2.COLOR_YUV2BGR_YUYV), ("uyvy", cv2.COLOR_YUV2BGR_UYVY)]
)
def test_it_agrees_with_opencv(name, code):
    theirs = cv2.cvtColor(camera_planes(PICTURE, name)[0].reshape(18, 82, 2), code)
    assert np.abs(read_back(as_camera_gives(PICTURE, name)) - theirs).max() <= 2


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(
    "settings",
    [
        {"colour": "green"},
        {"colour": ["#c81e23", "white"]},
        {"method": "hsv", "hue": (170, 10), "saturation": (90, 255)},
    ],
)
def test_a_colour_gives_nearly_the_same_mask_from_each_format(name, settings):
    chart = noisy(paint_chart()[0])
    expected = et.binarize(chart, **settings, roi=(3, 5, 230, 111))
    assert expected.any()
    for matrix, limited in (("bt601", True), ("bt709", True), ("bt601", False)):
        mask = et.Binarizer(**settings, roi=(3, 5, 230, 111))(
            as_camera_gives(chart, name, matrix, limited)
        ).mask
        assert np.count_nonzero(mask != expected) < 0.01 * np.count_nonzero(expected)


@pytest.mark.parametrize("name", FORMATS)
def test_luma_comes_from_any_format_in_full_range(name):
    binarizer = et.Binarizer("otsu")
    binarizer(as_camera_gives(PICTURE, name))
    assert np.abs(binarizer.grey.astype(int) - cv2.cvtColor(PICTURE, cv2.COLOR_BGR2GRAY)).max() <= 1
