import time

import cv2
import numpy as np
import pytest

import edgethresh as et
from edgethresh.sources.demo.scene import Scene
from tests.colours import overlap


def test_a_frame_depends_on_its_number_alone():
    scene = Scene((320, 240))
    frames = [scene.draw(number) for number in (7, 300, 8, 7)]
    np.testing.assert_array_equal(frames[0], frames[3])
    np.testing.assert_array_equal(frames[1], Scene((320, 240)).draw(300))
    assert (scene.truth(7) != scene.truth(8)).any()


@pytest.mark.parametrize("number", [0, 110, 300])
def test_its_light_defeats_otsu(number):
    scene = Scene((640, 480))
    frame, truth = scene.draw(number), scene.truth(number) > 0
    assert np.mean((cv2.threshold(frame, 0, 1, cv2.THRESH_OTSU)[1] > 0) != truth) > 0.15


def test_its_code_can_be_read():
    zxingcpp = pytest.importorskip("zxingcpp")
    assert [code.text for code in zxingcpp.read_barcodes(Scene((640, 480)).draw(0))] == ["edgethresh"]


@pytest.mark.parametrize("size", [(1, 1), (2, 300), (300, 2), (17, 13), (240, 320)])
def test_any_size_can_be_drawn(opened, size):
    assert opened("demo", size=size).read(1).image.shape == size[::-1]


def test_it_is_paced_like_a_camera(opened):
    source = opened("demo", size=(64, 48), fps=30)
    time.sleep(0.1)
    first = source.read(1)
    assert (first.seq, source.skipped) == (0, 0)
    source.read(1)
    time.sleep(0.2)
    asked = time.monotonic_ns()
    late = source.read(1)
    assert asked < late.captured_ns <= time.monotonic_ns()
    assert source.skipped == late.seq - 2 >= 5
    np.testing.assert_array_equal(late.image, Scene((64, 48)).draw(late.seq))


def test_a_frame_is_not_given_before_its_time(opened):
    source = opened("demo", size=(64, 48), fps=0.01)
    assert source.read(0) and source.read(0.02) is None


@pytest.mark.parametrize("size", [(640, 480), (333, 201)])
@pytest.mark.parametrize("number", [0, 100, 200, 300])
def test_in_colour_it_has_the_same_luma_and_a_red_gear(size, number):
    scene = Scene(size)
    image = scene.draw_in_colour(number)
    assert np.array_equal(et.to_grey(image), scene.draw(number))
    gear = scene.truth(number) == 0
    gear[:, : size[0] * 58 // 100] = gear[round(0.86 * size[1]) :] = False
    assert overlap(et.binarize(image, colour="red"), gear) > 0.9
