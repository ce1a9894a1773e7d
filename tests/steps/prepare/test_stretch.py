import numpy as np

from tests.pictures import noise
from tests.steps.preparing import prepared


def test_stretch_spans_the_range_and_may_clip():
    dull = noise(50, 50, 100, 151)
    assert np.array_equal(prepared(dull, stretch=True), (dull - 100) * 5)
    assert 0.1 <= (prepared(dull, stretch=True, stretch_clip=10) == 255).mean() < 0.13
    assert (prepared(np.full((3, 3), 9, np.uint8), stretch=True) == 9).all()
