import math
from itertools import product

import numpy as np
import pytest

from edgethresh.batch.scores import drd, f_measure, psnr


@pytest.fixture(params=[(64, 64), (37, 53)])
def mask_and_truth(request):
    random = np.random.default_rng(5)
    truth = np.where(random.random(request.param) < 0.03, 0, 255).astype(np.uint8)
    truth[8:24, 5:30] = 0
    return np.where(random.random(truth.shape) < 0.05, 255 - truth, truth), truth


def plain_drd(mask, truth):
    height, width = truth.shape
    weights = {(i, j): 1 / math.hypot(i, j) for i, j in product(range(-2, 3), repeat=2) if i or j}
    distortion = sum(
        weight
        for y, x in np.argwhere(mask != truth)
        for (i, j), weight in weights.items()
        if 0 <= y + i < height and 0 <= x + j < width and truth[y + i, x + j] != mask[y, x]
    )
    corners = product(range(0, height - 7, 8), range(0, width - 7, 8))
    mixed = sum(len(np.unique(truth[y : y + 8, x : x + 8])) == 2 for y, x in corners)
    return distortion / sum(weights.values()) / mixed


def test_drd_equals_its_definition(mask_and_truth):
    assert drd(*mask_and_truth) == pytest.approx(plain_drd(*mask_and_truth), rel=1e-5)


@pytest.mark.parametrize(("score", "name"), [(f_measure, "fm"), (psnr, "psnr")])
def test_scores_equal_doxa(mask_and_truth, score, name):
    doxapy = pytest.importorskip("doxapy")
    mask, truth = mask_and_truth
    assert score(mask, truth) == pytest.approx(doxapy.calculate_performance(truth, mask)[name], rel=1e-4)


def test_drd_equals_doxa(mask_and_truth):
    doxapy = pytest.importorskip("doxapy")
    # doxapy 0.9.2 overlooks a block's last row and column. Doubled, they repeat the ones before them.
    mask, truth = (picture.repeat(2, 0).repeat(2, 1) for picture in mask_and_truth)
    assert drd(mask, truth) == pytest.approx(doxapy.calculate_performance(truth, mask)["drdm"], rel=1e-4)


def test_blank_pages():
    white, black = np.full((9, 9), 255, np.uint8), np.zeros((9, 9), np.uint8)
    assert [score(white, white) for score in (f_measure, psnr, drd)] == [100, math.inf, 0]
    assert [score(black, white) for score in (f_measure, psnr)] == [0, 0]
    assert 0 < drd(black, white) < 81


def test_sizes_must_match():
    with pytest.raises(ValueError, match="one size"):
        f_measure(np.zeros((2, 2), np.uint8), np.zeros((1, 2), np.uint8))
