"""The targets of docs/auto.md, on the public pictures and clips."""

from statistics import fmean

import cv2
import numpy as np
import pytest

import edgethresh as et
from benchmarks import public_data
from edgethresh.batch.scores import f_measure


def test_degraded_pages_in_full_light_and_at_a_quarter(data):
    scores, dim_scores = [], []
    for _, grey, truth in public_data.pages(data):
        scores.append(f_measure(et.binarize(grey), truth))
        dim_scores.append(f_measure(et.binarize(public_data.with_noise(grey / 4, 2)), truth))
    assert fmean(scores) >= 86
    assert fmean(dim_scores) >= fmean(scores) - 3


def test_barcodes(data):
    assert (
        sum(public_data.reads_as(et.binarize(grey), text) for grey, text in public_data.barcodes(data)) >= 139
    )


@pytest.mark.parametrize("number", ["1036b", "1040a", "1046a"])
def test_a_large_object_under_noise_or_shading(data, number):
    truth = public_data.figure(data, "1036a") > 127
    assert np.mean((et.binarize(public_data.figure(data, number)) > 0) == truth) >= 0.995


def test_a_small_object_alone(data):
    grey = public_data.figure(data, "1042a")
    mask = et.binarize(grey)
    assert cv2.connectedComponents(mask)[0] == 2
    assert np.count_nonzero(mask) == pytest.approx(np.count_nonzero(cv2.medianBlur(grey, 5) > 134), rel=0.2)


@pytest.mark.parametrize("name", public_data.FIXED_CAMERAS)
def test_still_pixels_hardly_flip(data, name):
    frames = [et.to_grey(frame) for frame in public_data.clip(data, name)]
    binarizer = et.Binarizer()
    assert public_data.flicker(frames, [binarizer(frame).mask for frame in frames]) <= 0.1
