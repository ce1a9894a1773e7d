"""ARM's shape of the window sums gives the masks of the other shape, on any processor."""

import numpy as np
import pytest

import edgethresh as et
from edgethresh.kernels.window import segments
from edgethresh.sources.demo.scene import Scene
from tests.pictures import blotches, noise

PICTURES = (
    Scene((333, 151)).draw(50),
    blotches(70, 64),
    noise(9, 129),
    noise(1, 1),
    np.uint8(noise(4, 6) > 128).repeat(70, 0).repeat(70, 1) * 255,
)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("sauvola", {}),
        ("sauvola", {"k": 0.02}),
        ("niblack", {"invert": True}),
        ("mean", {"c": 3, "threads": 2}),
        ("wolf", {}),
    ],
)
def test_same_masks(monkeypatch, method, settings):
    for window in (3, 15, 31, segments.WIDEST):
        for picture in PICTURES:
            masks = []
            for shape in (False, True):
                monkeypatch.setattr(segments, "IS_QUICKER", shape)
                masks.append(et.binarize(picture, method, window=window, **settings))
            assert np.array_equal(*masks)
