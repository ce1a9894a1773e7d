"""Compares the local methods with other libraries, under each library's conventions."""

from pathlib import Path

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.pictures import blotches
from tests.reference import assert_mask_follows

WINDOW = 15
# Peers treat borders in their own ways.
INSIDE = np.s_[WINDOW // 2 : -(WINDOW // 2), WINDOW // 2 : -(WINDOW // 2)]
IMAGE = blotches(120, 170, sigma=12)

# ximgproc is only in OpenCV's contrib build, which cannot be installed beside the plain build that we use.
# So this file holds a picture and, below it, the masks that ximgproc 5.1 made of it. To record them again,
# run `python -m tests.methods.window.test_peers` where the contrib build is installed.
XIMGPROC_RECORD = Path(__file__).with_name("ximgproc.png")
XIMGPROC_K = {"niblack": -0.2, "sauvola": 0.2, "wolf": 0.5}


def assert_close_inside(surface, name, **settings):
    np.testing.assert_allclose(
        et.threshold_map(IMAGE, name, window=WINDOW, **settings)[INSIDE], surface[INSIDE], atol=0.01
    )


def test_scikit_image():
    filters = pytest.importorskip("skimage.filters")
    assert_close_inside(filters.threshold_niblack(IMAGE, WINDOW, k=0.2), "niblack")
    assert_close_inside(filters.threshold_sauvola(IMAGE, WINDOW, k=0.2, r=128), "sauvola")
    assert_close_inside(filters.threshold_sauvola(IMAGE, WINDOW, k=0.15, r=np.inf), "bradley")
    assert_close_inside(filters.threshold_sauvola(IMAGE, WINDOW, k=0.25, r=127.5), "phansalkar", p=0)
    assert_close_inside(filters.threshold_local(IMAGE, WINDOW, "mean", offset=3), "mean", c=3)
    assert_close_inside(filters.threshold_local(IMAGE, WINDOW, "median", offset=3), "local-median", c=3)


@pytest.mark.parametrize("window", [3, 7, 9, 31])
@pytest.mark.parametrize(
    ("name", "code"), [("mean", cv2.ADAPTIVE_THRESH_MEAN_C), ("gaussian", cv2.ADAPTIVE_THRESH_GAUSSIAN_C)]
)
def test_opencv_which_rounds_the_mean(name, code, window):
    theirs = cv2.adaptiveThreshold(IMAGE, 255, code, cv2.THRESH_BINARY, window, 4)
    assert_mask_follows(theirs, IMAGE, et.threshold_map(IMAGE, name, window=window, c=3.5))


@pytest.mark.parametrize(("name", "k"), XIMGPROC_K.items())
def test_ximgproc_which_rounds_the_threshold(name, k):
    image, *masks = np.split(cv2.imread(str(XIMGPROC_RECORD), cv2.IMREAD_GRAYSCALE), 1 + len(XIMGPROC_K))
    theirs = dict(zip(XIMGPROC_K, masks, strict=True))[name]
    assert_mask_follows(theirs, image, et.threshold_map(image, name, window=WINDOW, k=k) + 0.5)


@pytest.mark.parametrize(
    ("name", "k"), [("niblack", -0.2), ("sauvola", 0.2), ("nick", -0.2), ("wolf", 0.5), ("isauvola", 0.2)]
)
def test_doxa(name, k):
    doxapy = pytest.importorskip("doxapy")
    # Doxa clips its window at the border. On a flat margin that equals our replicated border.
    image = np.pad(IMAGE, WINDOW, constant_values=190)
    theirs = np.empty_like(image)
    peer = doxapy.Binarization(getattr(doxapy.Binarization.Algorithms, name.upper()))
    peer.initialize(image)
    peer.to_binary(theirs, {"window": WINDOW, "k": k})
    assert_mask_follows(theirs, image, et.threshold_map(image, name, window=WINDOW, k=k))


def record_ximgproc():
    pictures = [IMAGE]
    for name, k in XIMGPROC_K.items():
        method = getattr(cv2.ximgproc, f"BINARIZATION_{name.upper()}")
        pictures.append(cv2.ximgproc.niBlackThreshold(IMAGE, 255, cv2.THRESH_BINARY, WINDOW, k, None, method))
    cv2.imwrite(str(XIMGPROC_RECORD), np.vstack(pictures), [cv2.IMWRITE_PNG_COMPRESSION, 9])


if __name__ == "__main__":
    record_ximgproc()
