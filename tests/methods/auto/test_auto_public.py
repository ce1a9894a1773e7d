"""Checks the figures of docs/auto.md on the public pictures and clips."""

from statistics import fmean

import cv2
import numpy as np
import pytest

import edgethresh as et
from benchmarks import labelled, public_data, quality_of_releases
from edgethresh.batch.scores import f_measure


def test_degraded_pages_in_full_light_and_at_a_quarter(data):
    scores, dim_scores = [], []
    for _, grey, truth in public_data.pages(data):
        scores.append(f_measure(et.binarize(grey), truth))
        dim_scores.append(f_measure(et.binarize(public_data.with_noise(grey / 4, 2)), truth))
    assert fmean(scores) >= 87
    assert fmean(dim_scores) >= fmean(scores) - 3


def test_a_black_border_costs_a_page_little(data):
    losses = []
    for _, grey, truth in public_data.pages(data):
        bordered = et.binarize(np.pad(grey, 40, constant_values=10))[40:-40, 40:-40]
        losses.append(f_measure(et.binarize(grey), truth) - f_measure(bordered, truth))
    assert fmean(losses) < 1


@pytest.mark.parametrize(("objects", "least_mean"), [(None, 87), ("print", 87.6)])
def test_no_page_is_much_worse_than_in_an_earlier_release(data, objects, least_mean):
    scores = np.array(quality_of_releases.page_scores(et.binarize, data, objects))
    assert scores.mean() >= least_mean
    assert np.all(scores >= quality_of_releases.best_earlier_pages(objects) - 3)


def test_the_negative_of_a_page_is_read_as_well_as_the_page(data):
    pages = public_data.pages(data)[::3]
    assert fmean(f_measure(et.binarize(~grey, objects="print"), truth) for _, grey, truth in pages) >= 86


@pytest.mark.parametrize("held_back", [True, None])
def test_barcodes_are_read_more_often_than_with_zxings_own_binariser(data, held_back):
    codes = public_data.barcodes(data, held_back)
    own = sum(public_data.reads_as(grey, text, is_mask=False) for grey, text in codes)
    assert sum(public_data.reads_as(et.binarize(grey), text) for grey, text in codes) > own


def test_the_hint_helps_on_every_kind_of_scene(data):
    hinted, plain = (
        {kind: fmean(labelled.scores_of_auto(data, kind, hint)) for kind in labelled.GREY_KINDS}
        for hint in (True, False)
    )
    assert fmean(hinted.values()) >= 50
    assert hinted["lanes"] >= 45
    assert all(hinted[kind] >= plain[kind] - 1 for kind in hinted)


@pytest.mark.parametrize("objects", [None, "dark"])
def test_dark_furniture_does_not_hide_the_tape(data, objects):
    frames = list(public_data.clip(data, "deeppicar_lane"))[::5]
    on_tape = [et.binarize(frame, objects=objects)[public_data.tape_and_floor(frame)[0]] for frame in frames]
    assert np.mean(np.concatenate(on_tape) == 0) > 0.8


@pytest.mark.parametrize("roi", [None, (0, 120, 320, 120), (100, 100, 220, 140)])
def test_with_the_hint_the_floor_is_background_in_every_frame(data, roi):
    binarizer = et.Binarizer(objects="dark", invert=True, roi=roi)
    for frame in public_data.clip(data, "deeppicar_lane"):
        assert np.mean(binarizer(frame).mask[public_data.tape_and_floor(frame)[1]] > 0) < 0.1


@pytest.mark.parametrize(("objects", "least"), [(None, 0.995), ("bright", 0.99)])
@pytest.mark.parametrize("number", ["1036b", "1040a", "1046a"])
def test_a_large_object_under_noise_or_shading(data, number, objects, least):
    truth = public_data.figure(data, "1036a") > 127
    assert np.mean((et.binarize(public_data.figure(data, number), objects=objects) > 0) == truth) >= least


def test_a_small_object_alone(data):
    grey = public_data.figure(data, "1042a")
    mask = et.binarize(grey)
    assert cv2.connectedComponents(mask)[0] == 2
    assert np.count_nonzero(mask) == pytest.approx(np.count_nonzero(cv2.medianBlur(grey, 5) > 134), rel=0.2)


def share_of_changes_followed(frames, masks, single_masks):
    """Returns how often `masks` has the new colour of a pixel that a passing object has just recoloured.

    Those are the pixels whose grey has leapt, and whose colour changed when each frame was judged alone.
    """
    followed = [
        (masks[now] == single_masks[now])[
            (cv2.absdiff(frames[now], frames[now - 1]) > 40) & (single_masks[now] != single_masks[now - 1])
        ]
        for now in range(1, len(frames))
    ]
    return np.concatenate(followed).mean()


@pytest.mark.parametrize("name", public_data.FIXED_CAMERAS)
@pytest.mark.parametrize(("objects", "most"), [(None, 0.08), ("dark", 0.3), ("bright", 0.3)])
def test_still_pixels_hardly_flip_while_moving_ones_do(data, name, objects, most):
    frames = [et.to_grey(frame) for frame in public_data.clip(data, name)]
    binarizer = et.Binarizer(objects=objects)
    masks = [binarizer(frame).mask for frame in frames]
    single_masks = [et.binarize(frame, objects=objects) for frame in frames]
    assert public_data.flicker(frames, masks) <= min(most, public_data.flicker(frames, single_masks) / 2)
    assert share_of_changes_followed(frames, masks, single_masks) > 0.85
    frozen = masks[:1] * len(masks)
    assert share_of_changes_followed(frames, frozen, single_masks) < 0.6
