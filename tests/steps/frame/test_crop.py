import numpy as np
import pytest

import edgethresh as et
from tests.steps.preparing import IMAGE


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
