import math

import numpy as np
import pytest

from edgethresh.pipeline.scores import drd, f_measure, psnr


@pytest.mark.parametrize("shape", [(64, 64), (37, 53)])
def test_scores_equal_doxa(shape):
    doxapy = pytest.importorskip("doxapy")
    random = np.random.default_rng(5)
    truth = np.where(random.random(shape) < 0.03, 0, 255).astype(np.uint8)
    truth[8:24, 5:30] = 0
    mask = np.where(random.random(shape) < 0.05, 255 - truth, truth)
    expected = doxapy.calculate_performance(truth, mask)
    found = [score(mask, truth) for score in (f_measure, psnr, drd)]
    assert found == pytest.approx([expected["fm"], expected["psnr"], expected["drdm"]], rel=1e-4)


def test_blank_pages():
    white, black = np.full((9, 9), 255, np.uint8), np.zeros((9, 9), np.uint8)
    assert [score(white, white) for score in (f_measure, psnr, drd)] == [100, math.inf, 0]
    assert [score(black, white) for score in (f_measure, psnr)] == [0, 0]
    assert 0 < drd(black, white) < 81


def test_sizes_must_match():
    with pytest.raises(ValueError, match="one size"):
        f_measure(np.zeros((2, 2), np.uint8), np.zeros((1, 2), np.uint8))
