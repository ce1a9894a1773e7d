"""Targets from one frame to the next."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.colours import noisy

EVERYTHING = ("centroid", "blobs", "line")


def scene(*circles, ground=40, level=200):
    picture = np.full((240, 320), float(ground))
    for x, y, radius in circles:
        cv2.circle(picture, (x, y), radius, level, -1)
    return picture


def ids_by_row(binarizer, *circles):
    blobs = binarizer(noisy(scene(*circles))).measurements.blobs.largest
    return [blob.id for blob in sorted(blobs, key=lambda blob: blob.centroid[1])]


def test_blobs_keep_their_ids_as_they_pass_and_swap_sizes():
    binarizer = et.Binarizer("fixed", measure="blobs")
    seen = {
        tuple(ids_by_row(binarizer, (20 + 20 * n, 105, 8 + n // 2), (300 - 20 * n, 135, 14 - n // 2)))
        for n in range(14)
    }
    assert seen == {(2, 1)}


def test_an_id_outlasts_a_short_absence_and_is_never_given_again():
    binarizer = et.Binarizer("fixed", measure="blobs")
    frames = [
        [(50, 50, 10)],
        [(60, 50, 10)],
        [],
        [],
        [(90, 50, 10), (250, 200, 10)],
        *[[]] * 15,
        [(90, 50, 10)],
    ]
    assert [ids for circles in frames if (ids := ids_by_row(binarizer, *circles))] == [[1], [1], [1, 2], [3]]


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize(("level", "noise", "smear"), [(6, 2, 0), (200, 2, 0), (120, 12, 0), (120, 12, 1.5)])
@pytest.mark.parametrize("method", ["auto", "otsu", "niblack", "sauvola", "triangle"])
def test_nothing_is_valid_once_only_noise_is_left(method, level, noise, smear, invert):
    binarizer = et.Binarizer(method, invert=invert, measure=EVERYTHING)
    for seed in range(3):
        assert binarizer(noisy(scene((160, 120, 40)), seed=seed)).measurements.blobs.valid
    for seed in range(3):
        frame = noisy(scene(ground=level), noise, seed=seed)
        found = binarizer(cv2.GaussianBlur(frame, (0, 0), smear) if smear else frame).measurements
        assert not any(getattr(found, name).valid for name in EVERYTHING)


def test_a_faint_disc_is_still_found_and_a_value_may_fill_the_frame():
    result = et.Binarizer("otsu", measure="centroid")(noisy(scene((100, 80, 30), ground=20, level=32), 1))
    assert result.low_contrast and result.measurements.centroid.x == pytest.approx(100, abs=1)
    assert et.Binarizer("fixed", measure="blobs")(noisy(scene(ground=200))).measurements.blobs.valid
    red = noisy(np.full((48, 64, 3), (30, 30, 200)))
    assert et.Binarizer(colour="red", measure="blobs")(red).measurements.blobs.largest[0].area == 48 * 64


def test_a_blob_is_sought_where_its_speed_and_the_frames_time_put_it():
    """Frames are dropped while a blob moves 100 pixels a second, and a second one appears just behind it."""
    for offset in (0, 1.7e9):
        binarizer = et.Binarizer("fixed", measure="blobs")
        for number in range(4):
            binarizer(noisy(scene((20 + 10 * number, 100, 8))), time=offset + number / 10)
        late = binarizer(noisy(scene((250, 100, 8), (55, 100, 8))), time=offset + 2.3)
        assert late.time == offset + 2.3
        assert {round(blob.centroid[0]): blob.id for blob in late.measurements.blobs.largest} == {
            250: 1,
            55: 2,
        }


def test_without_a_time_there_are_30_frames_a_second_and_a_time_may_stand_still():
    binarizer, frame = et.Binarizer("fixed", measure="blobs"), noisy(scene((50, 50, 10)))
    assert [binarizer(frame).time for _ in range(3)] == pytest.approx([0, 1 / 30, 2 / 30])
    results = [binarizer(frame, time=time) for time in (np.float32(5), 5, 0)]
    assert [result.measurements.blobs.largest[0].id for result in results] == [1, 1, 1]


@pytest.mark.parametrize("time", [float("nan"), float("inf"), "noon", True])
def test_a_time_must_be_a_finite_number(time):
    with pytest.raises(ValueError, match="time must be a number"):
        et.Binarizer("fixed")(noisy(scene()), time=time)
