"""Arguments that programmers get wrong, or give in a form of their own."""

import numpy as np
import pytest

import edgethresh as et
from tests.pictures import blotches

IMAGE = blotches(120, 160)


@pytest.mark.parametrize(
    "call",
    [
        lambda: et.stream([IMAGE, IMAGE]),
        lambda: et.stream(IMAGE),
        lambda: et.subscribe([IMAGE] * 50),
        lambda: et.quantize(IMAGE, IMAGE),
        lambda: et.binarize(IMAGE, colour=IMAGE),
        lambda: et.binarize(IMAGE, "otsu", mask=IMAGE.tolist()),
        lambda: et.Binarizer("otsu")(IMAGE, bit_depth=[IMAGE]),
    ],
)
def test_an_error_does_not_print_a_picture(call):
    with pytest.raises(ValueError, match=r"must be|is no") as caught:
        call()
    assert len(str(caught.value)) < 300 and "\n" not in str(caught.value)


def test_a_picture_in_place_of_the_method_is_named_by_its_shape():
    with pytest.raises(et.SettingError, match=r"no method <array \(120, 160\)>"):
        et.binarize(IMAGE, IMAGE)


@pytest.mark.parametrize("levels", [(255, 128, 0), [255.0, 128.0, 0.0], np.array([255, 128, 0], np.uint8)])
def test_the_error_for_three_levels_spells_them_as_a_colour(levels):
    with pytest.raises(et.SettingError, match=r'"#ff8000" for red, green and blue, or "#0080ff"'):
        et.Binarizer(colour=levels)


def test_a_boolean_mask_counts_as_black_and_white():
    image = np.repeat(np.array([[10, 50, 200, 250]], np.uint8), 8, axis=0)
    for counted, white in ((image < 100, [0, 1, 1, 1]), (image > 100, [0, 0, 0, 1])):
        assert (et.binarize(image, "otsu", mask=counted)[0] // 255).tolist() == white
        assert (et.Binarizer("otsu", mask=counted)(image).mask[0] // 255).tolist() == white
        assert et.threshold(image, mask=counted).value == image[counted].mean() - 0.5


def test_boolean_labels_teach_as_black_and_white_ones_do():
    labels = IMAGE < 120
    assert et.teach([IMAGE], [labels]) == et.teach([IMAGE], [labels * np.uint8(255)])
