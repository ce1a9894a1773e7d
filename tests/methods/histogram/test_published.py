"""Figures from Gonzalez and Woods, chapter 10, and from the H-DIBCO 2016 contest."""

import numpy as np
import pytest

import edgethresh as et
from edgethresh.batch.scores import f_measure


@pytest.mark.parametrize(
    ("figure", "method", "settings", "values", "separability"),
    [
        ("1038", "iterative", {}, [125.39], 0.9437),
        ("1038", "otsu", {}, [125], 0.9437),
        ("1039", "otsu", {}, [181], 0.4662),
        ("1039", "iterative", {}, [169.39], None),
        ("1042", "otsu", {}, [76], None),
        ("1043", "otsu", {}, [42], 0.636),
        ("1045", "otsu", {"classes": 3}, [80, 177], None),
    ],
)
def test_textbook_values(data, figure, method, settings, values, separability):
    found = et.threshold(et.read_image(data / f"textbook/Fig{figure}a.tif"), method, **settings)
    assert found.values == pytest.approx(values, abs=0.005)
    assert separability is None or found.separability == pytest.approx(separability, abs=5e-4)


def test_the_fingerprint_takes_three_iterations(data):
    assert et.threshold(et.read_image(data / "textbook/Fig1038a.tif"), "iterative").iterations == 3


@pytest.fixture(scope="module")
def pages(data):
    names = [data / f"dibco/2016/H{number:02}" for number in range(1, 11)]
    return [(et.read_image(f"{name}.png"), et.to_grey(et.read_image(f"{name}.gt.png"))) for name in names]


@pytest.mark.parametrize(("method", "luma", "published"), [("otsu", "classic", 86.6), ("ght", "max", 88.8)])
def test_h_dibco_2016(pages, method, luma, published):
    scores = [f_measure(et.binarize(page, method, luma=luma), truth) for page, truth in pages]
    assert np.mean(scores) == pytest.approx(published, abs=0.05)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("otsu", [114, 132, 122, 147, 121, 138, 170, 188, 180, 146]),
        ("ght", [115, 144, 125, 150, 123, 140, 172, 177, 176, 126]),
    ],
)
def test_thresholds_of_the_2016_pages(pages, method, expected):
    assert [et.threshold(page, method, luma="max").value for page, _ in pages] == expected
