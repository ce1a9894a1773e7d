import json
import math

import cv2
import numpy as np
import pytest
from skimage.measure import label, regionprops

import edgethresh as et
from edgethresh.results.measurements import Blobs, Centroid, Line, Measurements

ROWS, COLUMNS = np.mgrid[:480, :640]


def measured(mask, origin=(0, 0), frame_shape=None, **settings):
    (left, top), (height, width) = origin, mask.shape
    frame = np.zeros(frame_shape or mask.shape, np.uint8)
    frame[top : top + height, left : left + width] = mask
    settings = {"measure": ("centroid", "blobs", "line"), "roi": (left, top, width, height), **settings}
    return et.Binarizer("fixed", **settings)(frame).measurements


def white(where):
    return where.astype(np.uint8) * 255


def tape(offset=0.0, heading=0.0, width=24):
    centre = 319.5 + offset + math.tan(math.radians(heading)) * (479 - ROWS)
    return white(abs(COLUMNS - centre) <= width / 2)


def noise(share, shape=(480, 640), seed=0):
    return white(np.random.default_rng(seed).random(shape) < share)


def assert_line(line, offset, heading):
    assert line.valid
    assert line.offset == pytest.approx(offset, abs=1.5)
    assert line.heading == pytest.approx(heading, abs=0.5)


def test_a_black_mask_has_nothing_valid():
    assert measured(white(ROWS < 0)) == Measurements(Centroid(False), Blobs(False), Line(False))


def test_only_what_was_asked_for_is_measured():
    assert list(measured(tape(), measure="line").record()) == ["line"]


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 2), (37, 53), (64, 129)])
@pytest.mark.parametrize("share", [0.1, 0.4, 0.7, 1.0])
def test_centroid_and_blobs_match_scikit_image(shape, share):
    parent = noise(share, (shape[0] + 2, shape[1] + 2))
    mask = parent[1:-1, 1:-1]
    mask[0, 0] = 255
    found = measured(mask, max_blobs=100)
    rows, columns = np.nonzero(mask)
    assert (found.centroid.x, found.centroid.y) == pytest.approx((columns.mean(), rows.mean()), abs=1e-3)

    regions = regionprops(label(mask, connectivity=2))
    assert found.blobs.count == len(regions)
    assert [b.area for b in found.blobs.largest] == sorted((r.area for r in regions), reverse=True)[:100]
    centroids = {(r.area, *r.bbox): r.centroid[::-1] for r in regions}
    for blob in found.blobs.largest:
        x, y, width, height = blob.box
        assert blob.centroid == pytest.approx(centroids[blob.area, y, x, y + height, x + width], abs=1e-3)


def test_sums_do_not_overflow_on_a_large_frame():
    found = measured(np.full((3072, 4096), 255, np.uint8))
    (blob,) = found.blobs.largest
    assert (found.centroid.x, found.centroid.y) == blob.centroid == (2047.5, 1535.5)
    assert (blob.area, blob.angle) == (4096 * 3072, 0)
    assert not found.line.valid


@pytest.mark.parametrize("angle", [-60, -20, 0, 35, 80])
def test_a_blobs_angle_is_clockwise_from_level(angle):
    mask = cv2.ellipse(white(ROWS < 0), (300, 200), (120, 30), angle, 0, 360, 255, -1)
    assert measured(mask).blobs.largest[0].angle == pytest.approx(angle, abs=0.5)


def test_an_upright_blob_is_at_plus_90():
    assert measured(tape()).blobs.largest[0].angle == 90


@pytest.mark.parametrize("bands", [2, 5, 32])
@pytest.mark.parametrize("width", [2, 24, 120])
@pytest.mark.parametrize(("offset", "heading"), [(0, 0), (-100, 20), (150, -35)])
def test_a_straight_line(offset, heading, width, bands):
    line = measured(tape(offset, heading, width), line_bands=bands).line
    assert_line(line, offset, heading)
    assert len(line.points) == bands


def test_a_line_that_leaves_by_the_side():
    line = measured(tape(0, 55, 40)).line
    assert (line.offset, line.heading) == pytest.approx((0, 55), abs=2)


@pytest.mark.parametrize("centre", [(100, 430), (520, 240), (405, 240), (375, 384), (90, 96)])
@pytest.mark.parametrize("radius", [45, 80])
def test_a_blob_beside_the_line_or_on_it_does_not_mislead(centre, radius):
    assert_line(measured(cv2.circle(tape(0, 10), centre, radius, 255, -1)).line, 0, 10)


def test_a_small_blob_on_the_line_is_bridged():
    line = measured(cv2.circle(tape(0, 0, 36), (345, 430), 20, 255, -1)).line
    assert_line(line, 0, 0)
    assert all(abs(x - 319.5) < 2 for x, _ in line.path) and not line.junctions


def test_a_line_that_narrows_with_distance():
    line = measured(white(abs(COLUMNS - 400) < 10 + ROWS / 10)).line
    assert_line(line, 80.5, 0)
    assert len(line.points) == 5


def test_a_blob_does_not_stand_in_for_a_missing_part():
    mask = tape(-50, 10)
    mask[384:] = 0
    mask[390:470, 500:524] = 255
    assert_line(measured(mask).line, -50, 10)


def test_a_dashed_line_beats_a_larger_blob():
    mask = cv2.circle(tape(-120, 5) & white(ROWS % 90 < 50), (480, 240), 140, 255, -1)
    assert_line(measured(mask).line, -120, 5)


def test_a_crossing_and_noise_do_not_mislead():
    assert_line(measured((tape(60, -15) | white(abs(ROWS - 240) < 12)) ^ noise(0.1)).line, 60, -15)


def test_a_bend_is_followed_through_every_band():
    def centre(y):
        return 200 + (479 - y) ** 2 / 700

    points = measured(white(abs(COLUMNS - centre(ROWS)) < 12)).line.points
    assert len(points) == 5
    assert [x for x, _ in points] == pytest.approx([centre(y) for _, y in points], abs=2)


def test_of_two_lines_the_nearer_is_taken():
    assert_line(measured(tape(-250, 0, 40) | tape(90, 0)).line, 90, 0)


@pytest.mark.parametrize("share", [0.05, 0.3, 0.35, 0.4, 0.5, 0.9])
def test_noise_is_no_line(share):
    assert not any(measured(noise(share, seed=seed)).line.valid for seed in range(5))


@pytest.mark.parametrize("radius", [20, 90, 200])
def test_a_disc_is_no_line(radius):
    assert not measured(cv2.circle(white(ROWS < 0), (320, 288), radius, 255, -1)).line.valid


def test_coordinates_are_in_the_full_frame():
    frame = tape(100, 0, 60)
    found = measured(frame[400:440, 300:600], (300, 400), frame.shape)
    assert found.centroid == Centroid(True, 419.5, 419.5)
    assert found.blobs.largest[0].box == (390, 400, 60, 40)
    assert found.blobs.largest[0].centroid == (419.5, 419.5)
    assert found.line.points[0] == (419.5, 435.5)
    assert_line(found.line, 100, 0)


@pytest.mark.parametrize("mask", [tape(30, 10), white(ROWS < 0)])
def test_measurements_survive_json(mask):
    found = measured(mask)
    assert Measurements.from_record({"seq": 1, **json.loads(json.dumps(found.record()))}) == found
    assert Measurements.from_record({"seq": 1}) is None
