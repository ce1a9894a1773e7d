import numpy as np
from scipy import ndimage

from tests.steps.preparing import IMAGE, prepared


def test_top_hats_keep_an_objects_colour():
    bright, dark = (hat(IMAGE, 21, mode="nearest") for hat in (ndimage.white_tophat, ndimage.black_tophat))
    assert np.array_equal(prepared(IMAGE, tophat="bright", tophat_size=21), bright)
    assert np.array_equal(prepared(IMAGE, tophat="dark", tophat_size=21), 255 - dark)
