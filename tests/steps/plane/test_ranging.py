"""Thermal and depth pictures."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.colours import overlap

RANDOM = np.random.default_rng(0)


def thermal(seed=0, shift=0, has_body=True):
    """A scene in 2 % of the range, and its truth."""
    body = cv2.ellipse(np.zeros((120, 160), np.uint8), (80, 60), (14, 32), 0, 0, 360, 1, -1) * has_body > 0
    scene = np.where(body, np.linspace(30_150, 30_400, 120)[:, None], np.linspace(29_050, 29_400, 160))
    noise = np.random.default_rng(seed).normal(0, 15, body.shape)
    return (cv2.GaussianBlur(scene, (0, 0), 0.8) + noise + shift).astype(np.uint16), body


def disc_on(ground, level, noise, kind):
    disc = cv2.circle(np.zeros((240, 320), np.uint8), (220, 120), 40, 1, -1) > 0
    return (np.where(disc, level, ground) + RANDOM.normal(0, noise, disc.shape)).astype(kind), disc


@pytest.mark.parametrize("bit_depth", [None, 16])
@pytest.mark.parametrize("method", ["auto", "otsu"])
def test_a_narrow_scene_is_found(method, bit_depth):
    picture, body = thermal()
    result = et.Binarizer(method)(picture, bit_depth=bit_depth)
    assert overlap(result.mask, body) > 0.8 and not result.low_contrast
    assert method == "auto" or 29_400 < result.threshold < 30_150


def test_and_from_a_file(tmp_path):
    picture, body = thermal()
    cv2.imwrite(str(tmp_path / "warm.png"), picture)
    assert overlap(next(et.stream(tmp_path / "warm.png")).mask, body) > 0.8


@pytest.mark.parametrize(
    "spoilt",
    [np.s_[7, 9], np.s_[50:52, 30:32], np.s_[::41, ::37], np.s_[:2], np.s_[-4:], np.s_[:, 77], np.s_[90]],
    ids=["a pixel", "a cluster", "scattered", "top rows", "bottom rows", "a column", "a row"],
)
@pytest.mark.parametrize("value", [0, 65535])
def test_strays_and_telemetry_set_no_range(spoilt, value):
    picture, _ = disc_on(20_000, 20_400, 12, np.uint16)
    clean, is_sound = et.to_grey(picture), np.ones(picture.shape, bool)
    picture[spoilt], is_sound[spoilt] = value, False
    assert np.abs(et.to_grey(picture).astype(int) - clean)[is_sound].max() <= 12


def test_one_hot_pixel_does_not_hide_the_disc():
    picture, disc = disc_on(1000, 1400, 12, np.uint16)
    picture[5, 5] = 65535
    assert all(overlap(et.binarize(picture, method), disc) > 0.95 for method in ("auto", "otsu"))


def test_a_small_hot_thing_is_no_stray():
    picture, _ = thermal(has_body=False)
    picture[60:66, 30:36] = 33_000
    assert np.array_equal(et.binarize(picture, "otsu") > 0, picture > 30_000)


def test_only_the_pixels_that_count_set_it():
    picture, body = thermal()
    picture[:, :40], counted = 60_000, np.indices(body.shape)[1] >= 40
    for settings in ({"roi": (40, 0, 120, 120)}, {"mask": counted}):
        assert overlap(et.binarize(picture, "otsu", **settings) * counted, body) > 0.9


@pytest.mark.parametrize(
    ("noise", "kind"), [(0.6, np.uint16), (15, np.uint16), (300, np.uint16), (0.02, np.float32)]
)
@pytest.mark.parametrize("method", ["auto", "otsu"])
def test_noise_is_not_stretched_into_a_scene(method, noise, kind):
    result = et.Binarizer(method)(disc_on(29_000, 29_000, noise, kind)[0], bit_depth=16)
    assert result.low_contrast and (method == "otsu" or result.coverage in (0, 1))


def test_a_streams_range_holds_until_the_scene_leaves_it():
    binarizer, grounds = et.Binarizer("otsu"), []
    for number in range(60):
        picture, _ = thermal(number, has_body=number % 10 < 5)
        binarizer(picture, bit_depth=16)
        grounds.append(binarizer.grey[:, :20].mean())
    assert np.ptp(grounds) < 1
    picture, body = thermal(shift=5000)
    assert overlap(binarizer(picture, bit_depth=16).mask, body) > 0.9


def test_a_range_that_has_long_been_too_wide_narrows():
    binarizer, (picture, body) = et.Binarizer(), thermal()
    binarizer(np.where(body, 65_000, picture).astype(np.uint16), bit_depth=16)
    masks = [binarizer(picture, bit_depth=16).mask for _ in range(100)]
    assert overlap(masks[-1], body) > 0.8


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_what_is_not_finite_is_in_no_histogram(value):
    picture, _ = disc_on(0.51, 0.78, 0.03, np.float32)
    picture[:, :120] = value
    assert et.threshold(picture).value == pytest.approx(0.645, abs=0.02)
    assert et.threshold(picture).value == et.threshold(picture[:, 120:]).value


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("fixed", {"threshold": 1.5}),
        ("otsu", {}),
        ("otsu", {"tiles": (2, 2)}),
        ("auto", {}),
        ("mean", {"c": 9}),
    ],
)
def test_nan_is_black_and_an_infinity_keeps_its_side(method, settings, invert):
    depth, near = disc_on(3.0, 1.0, 0.01, np.float32)
    depth[:60, :60], depth[90:150, :60], depth[180:, :60] = np.nan, np.inf, -np.inf
    for mask in (
        et.binarize(depth, method, invert=invert, **settings),
        et.Binarizer(method, invert=invert, **settings)(depth).mask,
    ):
        assert not mask[:60, :60].any()
        assert (mask[90:150, :60] == 255 * (not invert)).all() and (mask[180:, :60] == 255 * invert).all()
        assert (mask[:, 60:150] == 255 * (not invert)).all(), "a hole makes no edge"
        assert method == "mean" or overlap(mask[:, 60:] ^ 255 * (not invert), near[:, 60:]) > 0.95
