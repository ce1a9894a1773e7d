"""The weighted plane against its definition. Stored recipes depend on every detail of it."""

import numpy as np
import pytest
from scipy import ndimage

import edgethresh as et
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import resolve
from tests.pictures import blotches


def filtered(picture, taps, origin=0):
    for axis in (0, 1):
        picture = ndimage.correlate1d(
            picture, np.divide(taps, sum(taps)), axis, mode="nearest", origin=origin
        )
    return picture


def length(x, y):
    return 0.96 * np.maximum(abs(x), abs(y)) + 0.4 * np.minimum(abs(x), abs(y))


def traits(scale):
    near = np.lib.stride_tricks.sliding_window_view(np.pad(scale, 1, "edge"), (3, 3))
    at = lambda y, x: near[:, :, 1 + y, 1 + x]  # noqa: E731
    xx, yy = at(0, 1) + at(0, -1) - 2 * scale, at(1, 0) + at(-1, 0) - 2 * scale
    xy = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4
    return (xx + yy) / 2, length((xx - yy) / 2, xy), length(at(0, 1) - at(0, -1), at(1, 0) - at(-1, 0)) / 2


def reference(grey, weights, least_contrast):
    scales = [np.sqrt(filtered(grey.astype(float), [1, 2, 1])) / 2]
    for _ in range(4):
        scales.append(filtered(scales[-1], [1, 1, 2, 2, 1, 1], origin=-1)[::2, ::2])
    median, total = np.sort(scales[3], axis=None)[scales[3].size // 2], None
    for number, scale in reversed(list(enumerate(scales))):
        own = np.tensordot(weights[4 * number : 4 * number + 4], [scale - median, *traits(scale)], 1)
        if number in (2, 3):
            grounds = (
                f(scale, 7, mode="nearest") - median for f in (ndimage.grey_opening, ndimage.grey_closing)
            )
            own += np.tensordot(weights[16 + 2 * number : 18 + 2 * number], [*grounds], 1)
        if total is not None:
            own += ndimage.map_coordinates(total, np.indices(own.shape) / 2 - 0.25, order=1, mode="nearest")
        total = own
    peaks = np.sort(abs(traits(scales[1])[0]).max(axis=1))
    return total / max(peaks[int(len(peaks) * 0.975)], least_contrast)


def plane_of(image, **settings):
    pipeline = Pipeline(resolve("otsu", settings))
    return pipeline.prepared_plane_of(pipeline.view_of(image)).pixels


@pytest.mark.parametrize("least_contrast", [0.05, 3.0])
@pytest.mark.parametrize("shape", [(97, 131), (64, 64), (5, 300), (1, 1), (40, 3)])
def test_shape_is_weighed_as_defined(shape, least_contrast):
    grey, weights = blotches(*shape), np.random.default_rng(1).normal(0, 6, 24)
    plane = plane_of(grey, weights=weights, weights_offset=120, weights_contrast=least_contrast, threads=2)
    assert np.abs(plane - (120 + reference(grey, weights, least_contrast)).clip(0, 255)).max() < 0.52


def test_colour_is_weighed_as_defined():
    picture = np.random.default_rng(0).integers(0, 256, (30, 70, 3), np.uint8)
    blue, green, red = np.moveaxis(picture.astype(float), 2, 0)
    total = 90 * (red - green) - 50 * ((red + green) / 2 - blue) + 30.0 * np.ptp(picture, axis=2)
    expected = (100 + total / (picture.max(axis=2) + 32.0)).clip(0, 255)
    plane = plane_of(picture, weights=[0] * 24, colour_weights=(90, -50, 30), weights_offset=100)
    assert np.abs(plane - expected).max() < 2.5


def test_a_list_of_the_wrong_length_is_refused():
    with pytest.raises(et.SettingError, match="weights must be 24 numbers"):
        et.Binarizer("standout", weights=[1, 2, 3])
