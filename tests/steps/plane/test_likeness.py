"""`colour` finds named and sampled colours, in shade and under a cast."""

import numpy as np
import pytest

import edgethresh as et
from tests.colours import PAINTS, ball, noisy, overlap, paint_chart

HUES = [name for name in PAINTS if name not in ("white", "black")]
CHART, PLACES = paint_chart()


def code(paint):
    return "#" + bytes(paint[::-1]).hex()


@pytest.mark.parametrize("name", PAINTS)
def test_a_name_and_a_sample_find_their_own_paint_alone(name):
    assert overlap(et.binarize(noisy(CHART), colour=name), PLACES[name]) > 0.98
    assert overlap(et.binarize(noisy(CHART), colour=code(PAINTS[name])), PLACES[name]) > 0.97


@pytest.mark.parametrize("name", PAINTS)
def test_an_absent_colour_gives_an_empty_mask(name):
    result = et.Binarizer(colour=name, measure="blobs")(noisy(paint_chart(without=name)[0]))
    assert (result.method, result.coverage, result.measurements.blobs.valid) == ("colour", 0, False)


@pytest.mark.parametrize("name", HUES)
def test_it_holds_where_shade_crosses_the_thing(name):
    picture, truth = ball(PAINTS[name])
    picture[:, :100] *= 0.4
    for colour in (name, code(PAINTS[name])):
        assert overlap(et.binarize(noisy(picture, 1), colour=colour), truth) > 0.95, colour


@pytest.mark.parametrize("cast", [(1.15, 1, 1), (1, 1.15, 1), (1, 1, 1.15), (0.85, 1, 1)])
@pytest.mark.parametrize("name", HUES)
def test_it_holds_under_a_cast(name, cast):
    assert overlap(et.binarize(noisy(CHART * cast * 0.85), colour=name), PLACES[name]) > 0.95


def test_dark_soil_with_a_green_cast_is_not_green():
    picture, leaf = ball((50, 120, 70), ground=(67, 73, 67))
    assert overlap(et.binarize(noisy(picture), colour="green"), leaf) > 0.97
    assert not et.binarize(noisy(np.full((120, 200, 3), (67, 73, 67))), colour="green").any()


@pytest.mark.parametrize("name", HUES)
def test_the_noise_of_a_dark_frame_has_no_colour(name):
    assert et.binarize(noisy(np.full((240, 320, 3), 14), 4), colour=name).mean() / 255 < 0.0002


@pytest.mark.parametrize("name", HUES)
def test_grey_on_a_coloured_ground_gains_no_colour(name):
    for ground in set(HUES) - {name}:
        picture, grey = ball((170, 170, 170), ground=np.add(PAINTS[ground], 255) / 2.5)
        assert not et.binarize(noisy(picture, 1), colour=name)[grey].any(), ground


def test_a_thing_may_fill_the_frame_or_be_tiny():
    assert et.binarize(noisy(np.full((60, 80, 3), PAINTS["red"])), colour="red").all()
    picture, truth = ball(PAINTS["red"], radius=2, shape=(480, 640))
    assert overlap(et.binarize(noisy(picture), colour="red"), truth) == 1


def test_several_colours_and_any_spelling():
    both = PLACES["yellow"] | PLACES["white"]
    for settings in (
        {"colour": [code(PAINTS["yellow"]), "white"]},
        {"color": "Yellow, WHITE", "method": "color"},
    ):
        assert overlap(et.binarize(noisy(CHART), **settings), both) > 0.98


def test_tolerance_widens_and_narrows():
    fade = np.linspace(PAINTS["red"], (30, 200, 200), 200)[None].repeat(8, 0).astype(np.uint8)
    for colour in ("red", code(PAINTS["red"])):
        narrow, usual, wide = (et.binarize(fade, colour=colour, color_tolerance=t).sum() for t in (0.4, 1, 3))
        assert narrow < usual < wide


@pytest.mark.parametrize("method", ["auto", "otsu", "standout"])
def test_any_method_works_on_the_plane(method):
    """`auto` keeps a few specks of the plane's noise, and how many depends on the seed."""
    masks = [et.binarize(noisy(CHART, seed=seed), method, colour="blue") for seed in range(5)]
    assert np.median([overlap(mask, PLACES["blue"]) for mask in masks]) > 0.9


def test_order_depth_alpha_threads_and_strides_make_no_difference():
    picture = noisy(CHART)
    expected = et.binarize(picture, colour="green")
    for image, settings in (
        (picture[:, :, ::-1], {"order": "rgb"}),
        (np.dstack([picture, picture[:, :, 0]]), {"threads": 2}),
        (picture.astype(np.uint16) * 257, {}),
        (picture / 255, {}),
        (np.asfortranarray(picture), {}),
    ):
        assert np.array_equal(et.binarize(image, colour="green", **settings), expected)


@pytest.mark.parametrize("settings", [{"colour": "red"}, {"channel": "red"}, {"method": "hsv"}])
def test_a_grey_picture_is_refused(settings):
    with pytest.raises(et.SettingError, match="needs colour, but the picture is grey"):
        et.binarize(np.zeros((4, 4), np.uint8), **settings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"colour": "gren"}, "Did you mean 'green'"),
        ({"colour": (0, 0, 255)}, "#rrggbb"),
        ({"colour": "#12345"}, "#rrggbb"),
        ({"method": "colour"}, "needs colour: any of red"),
        ({"colour": "red", "channel": "red"}, "Drop one"),
        ({"colour": "red", "color": "blue"}, "set twice"),
        ({"colour_tolerance": 2}, "nothing without colour"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(et.SettingError, match=words):
        et.Binarizer(**settings)
