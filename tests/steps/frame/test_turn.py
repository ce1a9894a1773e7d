import numpy as np
import pytest

import edgethresh as et
from tests.colours import FORMATS, as_camera_gives, paint_chart
from tests.pictures import blotches

EVERY_TURN = pytest.mark.parametrize(
    "turn",
    [
        {"rotate": rotate, "flip": flip}
        for rotate in (0, 90, 180, 270)
        for flip in (None, "horizontal", "vertical")
    ],
    ids=str,
)


def upright(picture, rotate, flip):
    turned = np.rot90(picture, -rotate // 90)
    return turned if flip is None else np.flip(turned, int(flip == "horizontal"))


@EVERY_TURN
@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float64])
def test_it_comes_first_so_that_the_mask_and_roi_are_upright(turn, kind):
    picture, blank = blotches(40, 60).astype(kind), blotches(40, 60, seed=3) | 128
    settings = {"roi": (3, 5, 30, 20), "measure": "centroid"}
    found = et.Binarizer("otsu", flat_field=blank, keep_frame=True, **settings, **turn)(picture)
    expected = et.Binarizer("otsu", flat_field=upright(blank, **turn), **settings)(upright(picture, **turn))
    assert np.array_equal(found.mask, expected.mask) and found.measurements == expected.measurements
    assert np.array_equal(found.frame, upright(picture, **turn)) and not np.shares_memory(
        found.frame, picture
    )


@pytest.mark.parametrize("name", FORMATS)
def test_a_cameras_own_formats_are_turned_exactly(name):
    frame = as_camera_gives(paint_chart()[0].astype(np.uint8), name)
    for settings in ({"method": "otsu"}, {"method": "hsv", "hue": (30, 90)}):
        plain, turned = (et.Binarizer(keep_frame=True, rotate=angle, **settings)(frame) for angle in (0, 90))
        assert np.array_equal(turned.mask, np.rot90(plain.mask, -1))
        assert np.array_equal(turned.frame, np.rot90(plain.frame, -1))


def test_a_kept_frame_is_bgr_and_a_stream_gives_it_in_colour():
    rgba = np.random.default_rng(0).integers(0, 256, (8, 8, 4), np.uint8)
    assert np.array_equal(et.Binarizer("otsu", order="rgb", keep_frame=True)(rgba).frame, rgba[:, :, 2::-1])
    assert et.Binarizer("otsu")(rgba).frame is None
    assert next(et.stream("demo", "otsu", size=(64, 48), keep_frame=True)).frame.shape == (48, 64, 3)


def test_only_quarter_turns_are_taken():
    with pytest.raises(et.SettingError, match="multiple of 90"):
        et.Binarizer(rotate=45)
