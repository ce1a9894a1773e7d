import cv2
import numpy as np
import pytest

import edgethresh as et

COLOURS = np.random.default_rng(0).integers(0, 256, (300, 451, 3), np.uint8)
EXACT = COLOURS @ [0.11, 0.59, 0.3]


def test_grey_is_within_six_tenths_of_the_formula_in_every_layout():
    grey = et.to_grey(COLOURS)
    assert abs(grey - EXACT).max() <= 0.6
    padded = np.dstack([COLOURS, COLOURS[:, :, 0]])
    assert np.array_equal(et.to_grey(padded), grey)
    assert np.array_equal(et.to_grey(padded[:, :, :3]), grey)
    assert np.array_equal(et.to_grey(COLOURS[:, :, ::-1], order="rgb"), grey)
    assert np.array_equal(et.to_grey(COLOURS[::-1, 3::2]), grey[::-1, 3::2])


def test_red_is_not_taken_for_blue():
    assert et.to_grey(np.array([[[0, 0, 255]]], np.uint8)).item() in (76, 77)


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float32])
def test_neutral_pixels_keep_their_level(kind):
    ramp = np.arange(256).reshape(8, 32)
    assert np.array_equal(et.to_grey(np.dstack([ramp] * 3).astype(kind)), ramp)


def test_the_other_weightings():
    assert np.array_equal(et.to_grey(COLOURS, luma="bt601"), cv2.cvtColor(COLOURS, cv2.COLOR_BGR2GRAY))
    assert np.array_equal(et.to_grey(COLOURS, luma="max"), COLOURS.max(axis=2))


def test_deep_colour_is_mixed_before_it_is_mapped():
    assert abs(et.to_grey(COLOURS.astype(np.uint16) * 256 + 128) - EXACT).max() <= 0.51


def test_a_colour_mask_is_the_mask_of_its_grey():
    assert np.array_equal(et.binarize(COLOURS, "mean", threads=3), et.binarize(et.to_grey(COLOURS), "mean"))
