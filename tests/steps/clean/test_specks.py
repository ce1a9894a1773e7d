import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import edgethresh as et
from tests.pictures import pictures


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
