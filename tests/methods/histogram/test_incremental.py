"""The histogram that recounts a part of each frame."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests import reference
from tests.pictures import blotches

SCENE = blotches(240, 320, sigma=15)


def share_of_best_separability(grey, threshold):
    counts = np.bincount(grey.ravel(), minlength=256).astype(float)
    sizes, sums = counts.cumsum(), (counts * np.arange(256)).cumsum()
    scores = (sizes[-1] * sums - sums[-1] * sizes) ** 2 / np.maximum(sizes * (sizes[-1] - sizes), 1)
    return scores[int(threshold)] / scores.max() if scores.max() else 1.0


def frames_of(path):
    capture = cv2.VideoCapture(str(path))
    while (frame := capture.read()[1]) is not None:
        yield et.to_grey(frame)


@pytest.mark.parametrize("clip", ["deeppicar_lane", "bgs_video", "bgs_video02"])
@pytest.mark.parametrize("dimmed", [1, 0.3])
def test_real_clips_keep_nearly_the_best_separability(data, clip, dimmed):
    binarizer, shares = et.Binarizer("otsu"), []
    for index, grey in enumerate(frames_of(data / "video" / f"{clip}.avi")):
        grey = cv2.convertScaleAbs(grey, alpha=dimmed if index // 13 % 2 else 1)
        shares.append(share_of_best_separability(grey, binarizer(grey).threshold))
    assert np.mean(np.array(shares) >= 0.99) >= 0.99


def test_it_lags_a_slight_change_and_is_exact_once_the_scene_is_still():
    binarizer = et.Binarizer("otsu")
    binarizer(SCENE)
    brighter = cv2.add(SCENE, np.ones_like(SCENE))
    results = [binarizer(brighter) for _ in range(8)]
    exact = et.threshold(brighter)
    assert results[0].separability != exact.separability
    assert (results[-1].threshold, results[-1].separability) == (reference.otsu(brighter), exact.separability)


@pytest.mark.parametrize("frames_before", range(1, 9))
def test_a_new_scene_is_noticed_on_its_first_frame(frames_before):
    wall = blotches(240, 320, sigma=2) % 140
    with_object = wall.copy()
    with_object[100:112, 100:112] = 250
    for before, after in (
        (SCENE, SCENE // 4),
        (SCENE // 4, SCENE),
        (wall, with_object),
        (SCENE, SCENE[:100]),
    ):
        binarizer = et.Binarizer("otsu")
        for _ in range(frames_before):
            binarizer(before)
        assert binarizer(after).threshold == reference.otsu(after)


def test_full_updates_and_stills_count_everything():
    brighter = cv2.add(SCENE, np.ones_like(SCENE))
    full, incremental = et.Binarizer("otsu", histogram_update="full"), et.Binarizer("otsu")
    full(SCENE), incremental(SCENE)
    exact = et.threshold(brighter).separability
    assert full(brighter).separability == incremental(brighter, still=True).separability == exact
