"""Compares the integer network with the same formulas in floating point."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import resolve
from edgethresh.steps.prepare.feature_pyramid import KINDS, SCALES
from edgethresh.steps.prepare.network import UNITS
from tests.colours import FORMATS, as_camera_gives, noisy


def plane_of(image, table, **settings):
    pipeline = Pipeline(resolve("fixed", {"network": table.ravel(), "luma": "bt601", **settings}))
    return pipeline.prepared_plane_of(pipeline.view_of(image)).pixels.copy()


def scene(shape):
    patches = np.random.default_rng(1).integers(20, 236, (9, 11, 3), np.uint8)
    return noisy(cv2.blur(cv2.resize(patches, shape[::-1], interpolation=cv2.INTER_NEAREST), (3, 3)), 4)


def random_table():
    table = np.random.default_rng(0).normal(0, 6, (len(KINDS) + 1, UNITS))
    table[-1, 0] = 128
    return table


def filtered(plane, taps, anchor):
    return cv2.sepFilter2D(plane, -1, taps, taps, anchor=(anchor, anchor), borderType=cv2.BORDER_REPLICATE)


def shapes_of(level):
    around = np.pad(level, 1, "edge")
    left, right, above, below = around[1:-1, :-2], around[1:-1, 2:], around[:-2, 1:-1], around[2:, 1:-1]
    twist = (around[:-2, :-2] + around[2:, 2:] - around[:-2, 2:] - around[2:, :-2]) / 2

    def half_hypot(x, y):
        return (np.maximum(abs(x), abs(y)) + 0.375 * np.minimum(abs(x), abs(y))) / 2

    return {
        "curvature": (left + right + above + below) / 2 - 2 * level,
        "ridge": half_hypot(left + right - above - below, twist),
        "slope": half_hypot(right - left, below - above),
        "opened": cv2.morphologyEx(level, cv2.MORPH_OPEN, np.ones((7, 7))),
        "closed": cv2.morphologyEx(level, cv2.MORPH_CLOSE, np.ones((7, 7))),
        "row": np.indices(level.shape)[0] * 2 / len(level) + 1 / len(level) - 1,
    }


def reference_pyramid(image):
    grey, blue, green, red = (
        filtered(plane.astype(float), np.full(2, 0.5), 0)[::2, ::2]
        for plane in (cv2.cvtColor(image, cv2.COLOR_BGR2GRAY), *cv2.split(image))
    )
    brightness = np.max([blue, green, red], axis=0) + 32
    planes = {"level": np.log1p(grey / 16), "red-green": (red - green) / brightness}
    planes["yellow-blue"] = ((red + green) / 2 - blue) / brightness
    shapes = shapes_of(planes["level"])
    edges = np.minimum(shapes["ridge"] + shapes["slope"], 1)
    planes["texture"] = np.min([8 * edges, 2 * edges + 1 / 8, edges + 1 / 4], axis=0)
    pyramid = {}
    for scale in (2, 4, 8, 16, 32):
        pyramid[scale] = planes | shapes_of(planes["level"])
        planes = {k: filtered(v, np.array([1, 3, 3, 1]) / 8, 1)[::2, ::2].copy() for k, v in planes.items()}
    return pyramid


def reference(image, table):
    pyramid = reference_pyramid(image)
    levels, peaks = np.sort(pyramid[8]["level"], None), np.sort(abs(pyramid[2]["curvature"]).max(axis=1))
    median, gain = levels[len(levels) // 2], max(peaks[int(len(peaks) * 0.99)], 0.03) ** -0.75

    def doubled(plane, shape):
        return cv2.resize(plane, None, fx=2, fy=2)[: shape[0], : shape[1]]

    sums = table[-1]
    for kind, scale, weights in zip(KINDS, SCALES, table, strict=False):
        feature = pyramid[scale][kind] - median * (kind in ("level", "opened", "closed"))
        feature = feature * (1 if kind in ("red-green", "yellow-blue", "texture", "row") else gain)
        for finer in (finer for finer in (16, 8, 4, 2) if finer < scale):
            feature = doubled(feature, pyramid[finer]["level"].shape)
        sums = sums + feature[:, :, None] * weights
    hidden = np.maximum(sums[:, :, 1:], 0)
    output = sums[:, :, 0] + hidden[:, :, 0::2].sum(axis=2) - hidden[:, :, 1::2].sum(axis=2)
    return doubled(output, image.shape).clip(0, 255)


@pytest.mark.parametrize("shape", [(128, 192), (131, 203), (65, 33), (7, 300), (1, 1), (2, 3)], ids=str)
def test_the_plane_is_the_network_of_the_documented_features(shape):
    image, table = scene(shape), random_table()
    error = plane_of(image, table) + 0.5 - reference(image, table)
    assert abs(error).mean() < 1.5
    assert abs(error).max() < 4


def test_threads_and_the_order_of_the_channels_change_no_bit():
    image, table = scene((301, 203)), random_table()
    expected = plane_of(image, table)
    assert expected.std() > 10
    assert np.array_equal(plane_of(image, table, threads=3), expected)
    assert np.array_equal(plane_of(image[:, :, ::-1], table, order="rgb"), expected)


@pytest.mark.parametrize("name", FORMATS)
def test_a_cameras_own_format_gives_nearly_the_same_plane(name):
    image, table, roi = scene((128, 192)), random_table(), (11, 7, 170, 111)
    error = plane_of(as_camera_gives(image, name), table, roi=roi) - plane_of(image, table, roi=roi).astype(
        int
    )
    assert abs(error).mean() < 2


def test_only_a_network_with_colour_weights_needs_colour():
    grey, table = scene((40, 60))[:, :, 0], random_table()
    with pytest.raises(et.SettingError, match="network needs colour"):
        plane_of(grey, table)
    table[:-1][np.isin(KINDS, ["red-green", "yellow-blue"])] = 0
    assert np.array_equal(plane_of(grey, table), plane_of(np.dstack([grey] * 3), table))
