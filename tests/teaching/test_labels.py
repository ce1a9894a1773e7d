import numpy as np
import pytest
from PIL import Image

from edgethresh.teaching.labels import check_labels, read_labels

TWO = np.array([[0, 255, 255, 0]], np.uint8)
THREE = np.array([[0, 255, 128, 0]], np.uint8)


def with_palette(indices, *colours):
    picture = Image.fromarray(np.array([indices], np.uint8))
    picture.putpalette([level for colour in colours for level in colour])
    return picture


@pytest.mark.parametrize(
    ("saved", "expected"),
    [
        (Image.fromarray(THREE), THREE),
        (Image.fromarray(TWO // 255), TWO),
        (Image.fromarray(TWO > 0), TWO),
        (Image.fromarray(THREE.astype(np.uint16) * 257), THREE),
        (Image.fromarray(THREE).convert("RGB"), THREE),
        (Image.fromarray(THREE).convert("RGBA"), THREE),
        (Image.fromarray(np.dstack([TWO, TWO * 0, TWO * 0])), TWO),
        (Image.fromarray(np.dstack([TWO] * 3 + [np.uint8([[255, 255, 0, 255]])])), THREE),
        (with_palette([1, 0, 0, 1], (255, 255, 255), (0, 0, 0)), TWO),
        (with_palette([0, 1, 2, 0], (0, 0, 0), (128, 0, 0), (224, 224, 192)), THREE),
    ],
)
def test_labels_are_understood_however_they_were_saved(saved, expected, tmp_path):
    saved.save(tmp_path / "labels.png")
    for labels in (read_labels(tmp_path / "labels.png"), saved):
        assert np.array_equal(check_labels(labels, (1, 4), "it"), expected)


def test_floats_and_wide_integers():
    for labels in (THREE / 255, THREE.astype(np.int64), np.where(THREE == 128, np.nan, THREE)):
        assert np.array_equal(check_labels(labels, (1, 4), "it"), THREE)
