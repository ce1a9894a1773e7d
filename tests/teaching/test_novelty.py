import numpy as np
import pytest

from edgethresh.teaching.novelty import Familiarity
from edgethresh.teaching.teacher import Example
from tests.colours import FORMATS, as_camera_gives
from tests.teaching.scenes import dark_hairlines, red_among_others


def familiar_with(*images):
    return Familiarity([Example(image, None, "a lesson") for image in images])


def lit(image, gains):
    return np.rint(image * np.float32(gains)).clip(0, 255).astype(np.uint8)


LESSON, MOVED = red_among_others(0)[0], red_among_others(4)[0]


def test_things_that_have_moved_are_familiar():
    assert not familiar_with(LESSON).is_unlike(MOVED)


@pytest.mark.parametrize("gains", [0.5, 1.7, (0.8, 1, 1.2)], ids=["darker", "brighter", "warmer"])
def test_other_light_is_unlike_the_lessons_until_it_is_one_of_them(gains):
    assert familiar_with(LESSON).is_unlike(lit(MOVED, gains))
    assert not familiar_with(LESSON, lit(LESSON, gains)).is_unlike(lit(MOVED, gains))


@pytest.mark.parametrize("name", FORMATS)
def test_a_cameras_own_format_is_judged_like_bgr(name):
    familiarity = familiar_with(as_camera_gives(LESSON, name))
    assert not familiarity.is_unlike(MOVED)
    assert familiarity.is_unlike(as_camera_gives(lit(MOVED, 0.5), name))


@pytest.mark.parametrize(
    "form",
    [lambda grey: grey, lambda grey: grey.astype(np.uint16) * 3 + 29_000, lambda grey: grey / 255],
    ids=["8 bits", "thermal", "floats"],
)
def test_grey_frames_of_any_depth(form):
    familiarity, later = familiar_with(form(dark_hairlines(0)[0])), dark_hairlines(4)[0]
    assert not familiarity.is_unlike(form(later))
    assert familiarity.is_unlike(form(later // 2))


def test_without_lessons_no_frame_is_unlike_them():
    assert not familiar_with().is_unlike(LESSON)
