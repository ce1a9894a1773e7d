import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgethresh as et
from benchmarks.public_data import flicker
from tests.colours import noisy

LEVELS = np.r_[0:12, 12:250:5, 250:256].astype(np.uint8)
COLOURS = np.stack(np.meshgrid(LEVELS, LEVELS, LEVELS), -1).reshape(len(LEVELS), -1, 3)
HSV = cv2.cvtColor(COLOURS, cv2.COLOR_BGR2HSV)
bounds = st.tuples(st.integers(0, 255), st.integers(0, 255)).map(sorted) | st.just([0, 255])


def in_range(hue, saturation, brightness):
    (low, high), (lows, highs) = hue, zip(saturation, brightness, strict=True)
    spans = [(low, high)] if low <= high else [(low, 179), (0, high)]
    return np.maximum.reduce([cv2.inRange(HSV, (first, *lows), (last, *highs)) for first, last in spans])


@given(st.tuples(st.integers(0, 179), st.integers(0, 179)), bounds, bounds, st.sampled_from([0, 3]))
def test_it_equals_opencv_but_within_one_unit_of_a_bound(hue, saturation, brightness, deadband):
    mask = et.binarize(
        COLOURS, "hsv", hue=hue, saturation=saturation, brightness=brightness, deadband=deadband
    )
    h, s, _ = HSV[mask != in_range(hue, saturation, brightness)].astype(int).T
    from_hue = np.minimum(*(np.abs((h - bound + 90) % 180 - 90) for bound in hue))
    assert (np.minimum(from_hue, np.minimum(*(np.abs(s - bound) for bound in saturation))) <= 1).all()
    assert len(h) < 0.005 * mask.size


@pytest.mark.parametrize(
    "hue", [(0, 0), (0, 10), (170, 179), (170, 180), (170, 10), (1, 179), (20, 150), (100, 99)]
)
def test_greys_have_hue_0(hue):
    greys = np.dstack([np.arange(256, dtype=np.uint8)[None]] * 3)
    assert (et.binarize(greys, "hsv", hue=hue) == 255 * (hue[0] == 0 or hue[0] > hue[1])).all()


def test_each_bound_is_the_full_range_by_default():
    assert et.binarize(COLOURS, "hsv").all()
    assert np.array_equal(
        et.binarize(COLOURS, "hsv", brightness=(50, 99)), in_range((0, 179), (0, 255), (50, 99))
    )


def test_falling_bounds_and_a_second_plane_are_refused():
    with pytest.raises(et.SettingError, match=r"saturation must rise, as in \(80, 255\)"):
        et.Binarizer("hsv", saturation=(255, 80))
    with pytest.raises(et.SettingError, match="hsv has no setting 'channel'"):
        et.Binarizer("hsv", channel="red")


@pytest.mark.parametrize(
    "settings", [{"method": "hsv", "hue": (50, 70), "saturation": (90, 255)}, {"colour": "green"}]
)
def test_a_deadband_calms_an_edge_of_colour(settings):
    fade = np.linspace((150, 150, 150), (60, 150, 60), 200)[None].repeat(60, 0)
    frames = [noisy(np.vstack([fade, np.full((90, 200, 3), 150)]), 0.6, seed) for seed in range(20)]
    greys = [et.to_grey(frame) for frame in frames]
    rough, calm = (
        flicker(greys, [*(r.mask for r in map(et.Binarizer(**settings, deadband=d), frames))])
        for d in (0, 14)
    )
    assert calm < rough / 4
