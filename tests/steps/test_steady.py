import numpy as np
import pytest

import edgethresh as et
from benchmarks.public_data import flicker, with_noise
from edgethresh.sources.demo.scene import Scene
from tests.pictures import blotches

METHODS = [("auto", {}), ("otsu", {}), ("otsu", {"tiles": (2, 2)}), ("niblack", {}), ("bernsen", {})]
every_kind = pytest.mark.parametrize(("method", "settings"), METHODS)


def masks_of(frames, method, **settings):
    binarizer = et.Binarizer(method, **settings)
    return [binarizer(frame).mask for frame in frames]


def passing_square(ground, square, deviation=0.0, step=3):
    for number in range(70):
        frame = np.full((120, 300), ground)
        frame[45:75, 10 + step * number : 40 + step * number] = square
        yield with_noise(frame, deviation, number)


@pytest.mark.parametrize("invert", [False, True])
def test_a_pixel_keeps_its_value_until_it_is_clearly_across(invert):
    levels = [126, 129, 132, 133, 128, 124, 123, 130]
    frames = [np.full((5, 40), level, np.uint8) for level in levels]
    masks = masks_of(frames, "fixed", threshold=128, deadband=4, invert=invert)
    assert [bool(mask.all()) != invert for mask in masks] == [False] * 3 + [True] * 3 + [False] * 2


def test_only_auto_is_steadied_by_default():
    frames = [with_noise(blotches(90, 120), 6, seed) for seed in range(2)]
    for method in ("niblack", "otsu"):
        assert np.array_equal(masks_of(frames, method)[1], et.binarize(frames[1], method))
    assert np.array_equal(masks_of(frames, "auto")[1], masks_of(frames, "auto", deadband=4)[1])


@every_kind
def test_a_frozen_picture_keeps_the_mask_that_it_has_alone(method, settings):
    frame = Scene((320, 240)).draw(50)
    for mask in masks_of([frame] * 40, method, deadband=4, **settings):
        assert np.array_equal(mask, et.binarize(frame, method, **settings))


@every_kind
def test_noise_flips_far_fewer_pixels(method, settings):
    scene = Scene((320, 240)).draw(50)
    frames = [with_noise(scene, 1.5, seed) for seed in range(20)]
    plain, steadied = (
        flicker(frames, masks_of(frames, method, deadband=band, **settings)) for band in (0, 4)
    )
    assert steadied < plain / (1.5 if method == "bernsen" else 5)


@every_kind
@pytest.mark.parametrize("shape", [(90, 120), (70, 200)], ids=["cut", "new size"])
def test_a_new_scene_is_judged_alone(method, settings, shape):
    frames = [blotches(90, 120, 1), blotches(90, 120, 1), blotches(*shape, 2) // 2]
    mask = masks_of(frames, method, deadband=4, **settings)[-1]
    assert np.array_equal(mask, et.binarize(frames[-1], method, **settings))


@pytest.mark.parametrize(
    ("method", "settings"), [("fixed", {"threshold": 102}), ("niblack", {}), ("mean", {})]
)
def test_neither_an_object_nor_its_halo_leaves_a_trail_on_ground_inside_the_deadband(method, settings):
    frames = list(passing_square(100, 220))
    steadied = masks_of(frames, method, deadband=4, **settings)[-1]
    behind = np.s_[40:80, :180]
    assert np.array_equal(steadied[behind], et.binarize(frames[-1], method, **settings)[behind])


@pytest.mark.parametrize("step", [1, 3])
@pytest.mark.parametrize(("ground", "square"), [(60, 200), (200, 60), (100, 118), (118, 100)])
def test_auto_follows_an_object_without_a_trail(ground, square, step):
    truths = passing_square(255 * (ground > square), 255 * (square > ground), step=step)
    masks = masks_of(passing_square(ground, square, 1.0, step), "auto")
    assert max(np.count_nonzero(mask != truth) for mask, truth in zip(masks, truths, strict=True)) < 30


def test_auto_keeps_the_background_colour_when_the_last_object_leaves_and_sees_the_next_at_once():
    busy, empty = next(passing_square(100, 30, 1.0)), next(passing_square(100, 100, 1.0))
    first, blank, again = masks_of([busy, empty, busy], "auto")
    assert blank.all()
    assert np.array_equal(again, first)


def test_auto_keeps_up_with_a_fading_light():
    scene = Scene((320, 240))
    frames = [with_noise(scene.draw(0) * 0.98**number, 0.5, number) for number in range(60)]
    assert max(np.mean(mask != scene.truth(0)) for mask in masks_of(frames, "auto")) < 0.02


@every_kind
def test_threads_give_the_same_masks(method, settings):
    scene = Scene((213, 157))
    frames = [scene.draw(number) for number in range(8)]
    one, three = (masks_of(frames, method, deadband=4, threads=count, **settings) for count in (1, 3))
    assert np.array_equal(one, three)
