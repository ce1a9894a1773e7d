"""A vivid thing on a duller background of a like hue, and a colour that covers most of the frame.

Colours here are red, green and blue.
"""

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.colours import as_camera_gives, noisy, overlap

SHAPE = (240, 320)
ROWS, COLUMNS = np.indices(SHAPE)
GRAIN = np.sin(ROWS / 2.3 + 2 * np.sin(COLUMNS / 37))[..., None]
BACKGROUNDS = {
    "wood": (170, 115, 60),
    "pine": (215, 175, 110),
    "walnut": (115, 72, 42),
    "cherry": (150, 80, 52),
    "cardboard": (175, 135, 90),
    "light skin": (228, 172, 140),
    "dark skin": (140, 88, 60),
    "sand": (200, 178, 120),
}
THINGS = [
    ("orange", (245, 120, 20)),
    ("orange", (255, 145, 10)),
    ("red", (205, 30, 28)),
    ("yellow", (240, 215, 25)),
]
LAMPS = {"white": (1, 1, 1), "warm": (1.08, 0.95, 0.75), "cool": (0.85, 0.97, 1.15), "dim": (0.55,) * 3}


def ball(radius):
    return np.hypot(COLUMNS - 171, ROWS - 113) < radius


def photograph(where, thing, background, lamp=(1, 1, 1), seed=0):
    """The background has a grain that changes both its brightness and its saturation."""
    scene = np.where(where[..., None], thing, np.multiply(background, 1 + 0.08 * GRAIN) + 5 * GRAIN) * lamp
    return noisy(cv2.GaussianBlur(scene, (0, 0), 0.8), seed=seed)[..., ::-1]


def code(colour):
    return "#" + bytes(np.clip(colour, 0, 255).astype(np.uint8)).hex()


@pytest.mark.parametrize("lamp", LAMPS)
@pytest.mark.parametrize("background", BACKGROUNDS)
def test_a_vivid_ball_is_found_and_the_bare_background_stays_black(background, lamp):
    bare = photograph(ball(0), (0, 0, 0), BACKGROUNDS[background], LAMPS[lamp])
    for (name, thing), radius in zip(THINGS, (28, 14, 45, 70), strict=True):
        picture = photograph(ball(radius), thing, BACKGROUNDS[background], LAMPS[lamp])
        for colour in (name, code(thing), code(picture[113, 171, ::-1])):
            assert overlap(et.binarize(picture, colour=colour), ball(radius)) > 0.85, colour
            assert et.binarize(bare, colour=colour).mean() / 255 < 0.002, colour


@pytest.mark.parametrize("radius", [3, 60, 110, 150, 190])
@pytest.mark.parametrize("colour", ["orange", "#f57814"])
def test_the_ball_may_be_of_any_size_and_half_in_shade(colour, radius):
    shade = np.where(COLUMNS < 171, 0.45, 1)[..., None]
    picture = photograph(ball(radius), (245, 120, 20), BACKGROUNDS["wood"], shade)
    mask = et.binarize(picture, colour=colour)
    assert overlap(mask, ball(radius)) > (0.9 if radius > 3 else 0.5)
    assert mask[~ball(radius + 2)].mean() / 255 < 0.005


def test_several_backgrounds_at_once():
    bands = np.array([BACKGROUNDS[name] for name in ("wood", "cardboard", "walnut")] + [(128, 128, 128)])
    for radius in (0, 25):
        picture = photograph(ball(radius), (245, 120, 20), bands[COLUMNS // 80])
        assert np.mean((et.binarize(picture, colour="orange") > 0) != ball(radius)) < 0.003


@pytest.mark.parametrize(
    ("name", "thing", "background"),
    [
        ("green", (30, 190, 40), (90, 125, 85)),
        ("green", (85, 240, 70), (160, 205, 150)),
        ("blue", (20, 70, 220), (95, 115, 165)),
    ],
)
def test_other_hues(name, thing, background):
    for colour in (name, code(thing)):
        assert overlap(et.binarize(photograph(ball(30), thing, background), colour=colour), ball(30)) > 0.9


def test_the_background_itself_can_be_asked_for():
    floor = photograph(ball(0), (0, 0, 0), BACKGROUNDS["wood"])
    for row in range(0, 14, 2):
        assert et.binarize(floor, colour=code(floor[row, 9, ::-1])).mean() / 255 > 0.98
    assert et.binarize(floor, colour="orange", colour_tolerance=4).mean() / 255 > 0.98


def test_a_duller_thing_is_found_where_it_is_no_background():
    grey = (120, 120, 125)
    assert overlap(et.binarize(photograph(ball(30), (215, 140, 70), grey), colour="orange"), ball(30)) > 0.9


def test_in_a_stream_from_a_yuv_camera_the_floor_never_turns_white():
    binarizer = et.Binarizer(colour="orange")
    for seed, radius in enumerate((0, 0, 5, 30, 90, 160, 250, 160, 30, 0)):
        picture = photograph(ball(radius), (245, 120, 20), BACKGROUNDS["wood"], seed=seed)
        mask = binarizer(as_camera_gives(picture, "yuyv")).mask
        assert np.mean((mask > 0) != ball(radius)) < 0.015, radius


@pytest.mark.parametrize(
    ("name", "thing", "background"),
    [
        ("green", (115, 150, 110), (115, 92, 70)),
        ("green", (85, 115, 75), (100, 100, 100)),
        ("green", (150, 190, 150), (70, 55, 45)),
        ("blue", (110, 150, 215), (150, 145, 135)),
        ("cyan", (140, 195, 200), (120, 120, 120)),
        ("purple", (160, 120, 185), (130, 130, 125)),
        ("pink", (240, 185, 205), (200, 200, 200)),
        ("yellow", (230, 222, 140), (90, 90, 95)),
        ("red", (190, 85, 85), (140, 140, 140)),
        ("orange", (240, 135, 40), (140, 140, 140)),
    ],
)
def test_a_colour_is_found_at_any_cover(name, thing, background):
    field = cv2.GaussianBlur(np.random.default_rng(1).random(SHAPE), (0, 0), 9)
    for cover in (0.1, 0.3, 0.45, 0.5, 0.55, 0.6, 0.8, 0.95, 1):
        where = field <= np.quantile(field, cover)
        picture = photograph(where, np.multiply(thing, 1 - 0.05 * GRAIN), background)
        for colour in (name, code(thing)):
            assert overlap(et.binarize(picture, colour=colour), where) > 0.9, (colour, cover)
