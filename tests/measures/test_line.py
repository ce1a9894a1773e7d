"""The line's path and junctions, on photographs of drawn tracks."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from benchmarks import tracks
from tests.colours import noisy


def floor(*strokes, width=16, level=40):
    picture = np.full((240, 320), 200.0)
    for stroke in strokes:
        cv2.polylines(picture, [np.array(stroke)], False, level, width)
    return picture


def shot(picture, seed=0):
    return noisy(cv2.GaussianBlur(picture, (0, 0), 0.8), seed=seed)


def line_in(picture, **settings):
    return et.Binarizer(invert=True, measure="line", **settings)(shot(picture)).measurements.line


def fork(shift=(0, 0), lean=0):
    strokes = [(160, 260), (160, 130)], [(160, 130), (60 + lean, -20)], [(160, 130), (260 + lean, -20)]
    return floor(*(np.add(stroke, shift) for stroke in strokes))


@pytest.mark.parametrize("kind", [*tracks.KINDS, *tracks.JUNCTIONS])
def test_drawn_tracks_are_followed_and_junctions_have_their_branches(kind):
    draw, judge = (
        (tracks.track, tracks.is_followed)
        if kind in tracks.KINDS
        else (tracks.junction, tracks.has_its_branches)
    )
    binarizer, drawn = et.Binarizer(invert=True, measure="line"), [draw(kind, seed) for seed in range(1, 5)]
    assert all(judge(binarizer(track.picture, still=True).measurements.line, track) for track in drawn)


def test_the_path_and_the_points_turn_a_square_corner():
    line = line_in(floor([(160, 260), (160, 100), (340, 100)]))
    assert line.path[0] == pytest.approx((160, 239), abs=1) and line.path[-1] == pytest.approx(
        (319, 100), abs=1
    )
    assert line.points[-1][0] > 260 and all(abs(x - 160) < 4 or abs(y - 100) < 4 for x, y in line.points)
    assert (line.offset, line.heading, line.width) == pytest.approx((0.5, 0, 17), abs=1.5)
    assert not line.junctions


@pytest.mark.parametrize(
    ("branch", "end"), [("left", (0, 120)), ("straight", (160, 0)), ("right", (319, 120))]
)
def test_branch_chooses_at_a_crossing(branch, end):
    line = line_in(floor([(160, 260), (160, -20)], [(-20, 120), (340, 120)]), branch=branch)
    (junction,) = line.junctions
    assert line.path[-1] == pytest.approx(end, abs=2) and junction.point == pytest.approx((160, 120), abs=2)
    assert junction.headings == pytest.approx((-90, 0, 90), abs=3)


@pytest.mark.parametrize("lean", [-20, 0, 12])
@pytest.mark.parametrize("row", range(190, 240, 4))
def test_a_crossing_at_the_bottom_of_the_frame_is_crossed(row, lean):
    line = line_in(floor([(160, 260), (160, -20)], [(-20, row - lean), (340, row + lean)]))
    assert line.path[0] == pytest.approx((160, 239), abs=8)
    assert line.path[-1] == pytest.approx((160, 0), abs=2)


@pytest.mark.parametrize("lean", [-1, 0, 1])
@pytest.mark.parametrize("row", range(-7, 8))
def test_a_corner_along_the_top_of_the_frame_does_not_lose_the_line(row, lean):
    line = line_in(floor([(160, 260), (160, row), (-20, row + lean)]))
    assert line.valid and (line.offset, line.heading) == pytest.approx((0.5, 0), abs=2)


def test_junctions_come_nearest_first():
    line = line_in(floor([(160, 260), (160, -20)], [(160, 170), (340, 170)], [(160, 70), (-20, 70)]))
    assert [round(junction.point[1], -1) for junction in line.junctions] == [170, 70]


def test_a_stream_keeps_to_its_branch_of_a_shaken_fork():
    binarizer, random = et.Binarizer(invert=True, measure="line"), np.random.default_rng(0)
    frames = [shot(fork(random.integers(-2, 3, 2), random.integers(-6, 7)), seed) for seed in range(30)]
    assert len({binarizer(frame).measurements.line.path[-1][0] > 160 for frame in frames}) == 1
    assert len({binarizer(frame, still=True).measurements.line.path[-1][0] > 160 for frame in frames}) == 2


def test_a_crossing_that_first_looks_like_a_tee_is_still_crossed():
    binarizer = et.Binarizer(invert=True, measure="line")
    for y in range(0, 100, 4):
        line = binarizer(shot(floor([(160, 260), (160, -20)], [(-20, y), (340, y)]))).measurements.line
    assert line.path[-1] == pytest.approx((160, 0), abs=2)


@pytest.mark.parametrize("method", ["auto", "otsu"])
@pytest.mark.parametrize("softness", [3, 8])
@pytest.mark.parametrize("columns", [np.s_[105:215], np.s_[:130], np.s_[250:], np.s_[60:150]])
def test_a_shadow_is_no_line(columns, softness, method):
    picture = np.full((240, 320), 190.0)
    picture[:, columns] = 120
    assert not line_in(cv2.GaussianBlur(picture, (0, 0), softness), method=method).valid


def test_a_soft_band_as_narrow_as_wide_tape_is_a_shadow_too():
    band = floor([(160, 280), (160, -40)], width=60, level=120)
    assert line_in(band, method="otsu").valid
    assert not line_in(cv2.GaussianBlur(band, (0, 0), 9), method="otsu").valid


@pytest.mark.parametrize("seam", [[(150, 240), (150, 0)], [(140, 240), (300, 0)], [(0, 150), (320, 130)]])
def test_tape_is_preferred_to_a_seam_unless_line_width_says_otherwise(seam):
    picture = np.minimum(floor([(230, 260), (230, 80)]), floor(seam, width=2))
    line = line_in(picture)
    assert line.width > 12 and line.path[-1][1] < 90 and not line.junctions
    assert line_in(picture, line_width=(1, 6)).valid == (seam[0][0] > 0)
    assert not line_in(picture, line_width=(30, 60)).valid


def test_a_loop_ends():
    line = line_in(cv2.circle(floor(), (160, 120), 90, 40, 12))
    assert line.valid and len(line.path) < 200
