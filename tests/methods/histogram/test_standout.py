import numpy as np
import pytest

import edgethresh as et
from tests.colours import noisy


@pytest.mark.parametrize("side", [3, 20, 65])
@pytest.mark.parametrize("contrast", [30, 150])
def test_the_cut_lies_at_its_share_whatever_the_size_and_the_contrast(side, contrast):
    picture = np.full((100, 100), 60, np.uint8)
    picture[:side, :side] += contrast
    assert et.threshold(picture, "standout", share=0.4).value == pytest.approx(60 + 0.4 * contrast)
    dark = et.binarize(~noisy(picture), "standout", toward="dark", invert=True)
    assert np.array_equal(dark > 0, picture > 60)


@pytest.mark.parametrize("deviation", [0, 1.5])
def test_a_bare_frame_is_all_ground(deviation):
    bare = noisy(np.full((100, 100), 200), deviation)
    assert not et.binarize(bare, "standout").any()
    assert et.binarize(bare, "standout", toward="dark").all()
