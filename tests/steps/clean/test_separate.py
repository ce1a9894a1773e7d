"""`separate` counts overlapping round things, and leaves single things whole."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.colours import noisy

SHAPE = (300, 400)
ROWS, COLUMNS = np.indices(SHAPE)


def disc(x, y, radius):
    return np.hypot(COLUMNS - x, ROWS - y) < radius


def around(count, side, turn=0.0):
    """Returns the corners of a regular polygon in the middle of the picture."""
    angles, reach = turn + 2 * np.pi * np.arange(count) / count, side / 2 / np.sin(np.pi / count)
    return list(zip(200 + reach * np.cos(angles), 150 + reach * np.sin(angles), strict=True))


def discs(centres, radius):
    return np.any([disc(x, y, radius) for x, y in centres], axis=0)


def separated(shape, **settings):
    """Photographs the shape with blur and noise, and returns its mask before and after `separate`."""
    picture = noisy(cv2.GaussianBlur(np.where(shape, 190.0, 60.0), (0, 0), 0.8), 6)
    return [et.binarize(picture, "fixed", separate=is_on, **settings) for is_on in (False, True)]


def count(shape, **settings):
    whole, cut = separated(shape, **settings)
    assert not (cut & ~whole).any() and cut.sum() > 0.85 * whole.sum()
    return cv2.connectedComponents(cut)[0] - 1


@pytest.mark.parametrize("fill_holes", [False, True])
@pytest.mark.parametrize("radius", [12, 23, 36, 55])
@pytest.mark.parametrize("coins", [3, 4, 5])
def test_coins_around_a_common_middle(coins, radius, fill_holes):
    for spacing in (1.3, 58 / 36, 1.9):
        for turn in (0, 0.4, 0.79):
            shape = discs(around(coins, spacing * radius, turn), radius)
            if coins < 5 or not fill_holes or spacing < 1.9:  # A wider gap, once filled, is a sixth coin.
                assert count(shape, fill_holes=fill_holes) == coins, (spacing, turn)


@pytest.mark.parametrize("fill_holes", [False, True])
@pytest.mark.parametrize(
    "circles",
    [
        [(170, 130, 40), (225, 130, 28), (200, 172, 33)],
        [(20, 120, 36), (78, 120, 36), (49, 170, 36)],
        [(100, 120, 36), (158, 120, 36), (129, 170, 36), (220, 110, 36), (285, 120, 36)],
        [(x, y, 30) for x, y in [(200, 150), *around(6, 50)]],
        [(140 + 52 * (n % 3), 100 + 52 * (n // 3), 30) for n in range(6)],
    ],
    ids=["unequal", "at the edge", "with a tail", "one in the middle", "two rows"],
)
def test_other_clusters(circles, fill_holes):
    shape = np.any([disc(*circle) for circle in circles], axis=0)
    assert count(shape, fill_holes=fill_holes) == len(circles)


def test_a_large_pack_with_gaps():
    assert count(discs([(30 + 28 * (n % 12), 30 + 28 * (n // 12)) for n in range(108)], 15)) == 108


def test_marks_on_coins_that_touch_make_no_cuts():
    for centres in (around(2, 66), around(3, 58), around(4, 62)):
        marks = discs([(x + step, y) for x, y in centres for step in (-13, 13)], 6)
        assert count(discs(centres, 36) & ~marks) == len(centres)


def test_coins_inside_a_rim_are_separated():
    assert count(disc(200, 150, 140) & ~disc(200, 150, 130) | discs(around(3, 58), 36)) == 1 + 3


ANGLES = np.arctan2(ROWS - 150, COLUMNS - 200)
ACROSS, DOWN = abs(COLUMNS - 200), abs(ROWS - 150)
SINGLE_THINGS = {
    "ring": disc(200, 150, 60) & ~disc(200, 150, 35),
    "uneven ring": disc(200, 150, 60) & ~((ACROSS / 48) ** 2 + (DOWN / 20) ** 2 < 1),
    "two marks": disc(200, 150, 36) & ~discs(around(2, 30), 6),
    "two large marks": disc(200, 150, 60) & ~discs(around(2, 56, 0.5), 17),
    "button": disc(200, 150, 50) & ~discs(around(4, 30), 7),
    "marks and a chip": disc(200, 150, 60) & ~discs([*around(2, 50), (200, 90)], 8),
    "marks at the edge": disc(20, 150, 50) & ~discs([(25, 130), (25, 170)], 8),
    "plate with holes": (ACROSS < 110) & (DOWN < 30) & ~discs(around(2, 90), 16),
    "gear": disc(200, 150, 70 + 6 * np.sign(np.sin(12 * ANGLES))),
    "cross": (np.minimum(ACROSS, DOWN) < 20) & (np.maximum(ACROSS, DOWN) < 60),
    "stubby cross": (np.minimum(ACROSS, DOWN) < 20) & (np.maximum(ACROSS, DOWN) < 45),
    "star": cv2.fillPoly(
        np.zeros(SHAPE, np.uint8),
        [np.int32([around(5, 100), around(5, 48, np.pi / 5)]).swapaxes(0, 1).reshape(-1, 2)],
        1,
    ),
}


@pytest.mark.parametrize("name", SINGLE_THINGS)
def test_one_thing_stays_whole(name):
    whole, cut = separated(SINGLE_THINGS[name])
    assert whole.any() and np.array_equal(whole, cut)
