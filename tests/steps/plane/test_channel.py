import cv2
import numpy as np
import pytest

import edgethresh as et

PICTURE = np.random.default_rng(0).integers(0, 256, (50, 77, 3), np.uint8)
BLUE, GREEN, RED = np.moveaxis(PICTURE.astype(float), 2, 0)
BRIGHTNESS = PICTURE.max(axis=2) + 32.0
EXPECTED = {
    "red": RED,
    "green": GREEN,
    "blue": BLUE,
    "saturation": cv2.cvtColor(PICTURE, cv2.COLOR_BGR2HSV)[:, :, 1],
    "excess-green": 255 * (GREEN - (RED + BLUE) / 2) / BRIGHTNESS,
    "red-green": 128 + 127 * (RED - GREEN) / BRIGHTNESS,
    "yellow-blue": 128 + 127 * ((RED + GREEN) / 2 - BLUE) / BRIGHTNESS,
}


@pytest.mark.parametrize("channel", EXPECTED)
def test_a_channel_is_its_formula_and_any_method_sees_it(channel):
    plane = et.to_grey(PICTURE, channel=channel)
    assert np.abs(plane - np.clip(EXPECTED[channel], 0, 255.0)).max() <= (
        1 if channel == "saturation" else 0.51
    )
    for method in ("auto", "otsu", "sauvola"):
        assert np.array_equal(et.binarize(PICTURE, method, channel=channel), et.binarize(plane, method))


def test_a_binarizers_grey_is_the_whole_frame_under_a_roi():
    binarizer = et.Binarizer("otsu", channel="red", roi=(5, 5, 20, 20), smooth="box")
    binarizer(PICTURE)
    assert np.array_equal(binarizer.grey, RED)
