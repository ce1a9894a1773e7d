import numpy as np
import pytest
from PIL import Image

from edgethresh import SettingError
from edgethresh.teaching.label_files import read_labels
from edgethresh.teaching.labels import understand_labels

TWO = np.array([[0, 255, 255, 0]], np.uint8)
THREE = np.array([[0, 255, 128, 0]], np.uint8)


def understood(*labels):
    shapes = [np.shape(each) for each in labels]
    return understand_labels(labels, shapes, [f"picture {number}" for number in range(len(labels))])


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
        (Image.fromarray(np.dstack([TWO * 0 + 255] * 3 + [TWO])), TWO),
        (Image.fromarray(np.dstack([TWO, TWO * 0, TWO * 0, TWO])), TWO),
        (Image.fromarray(np.dstack([THREE, np.uint8([[0, 255, 255, 0]])])), THREE),
        *((Image.fromarray(np.uint8([[0, level, level, 0]])), TWO) for level in (2, 38, 127, 254)),
        *((Image.fromarray(np.uint8([[0, level, 128, 0]])), THREE) for level in (1, 38, 254)),
        (Image.fromarray(np.uint8([[0, 255, 38, 0]])), THREE),
        (Image.fromarray(np.uint16([[0, 1000, 1000, 0]])), TWO),
        (with_palette([1, 0, 0, 1], (255, 255, 255), (0, 0, 0)), TWO),
        (with_palette([0, 1, 2, 0], (0, 0, 0), (128, 0, 0), (224, 224, 192)), THREE),
    ],
)
def test_labels_are_understood_however_they_were_saved(saved, expected, tmp_path):
    saved.save(tmp_path / "labels.png")
    for labels in (read_labels(tmp_path / "labels.png"), saved):
        assert np.array_equal(understood(labels)[0], expected)


def test_floats_and_wide_integers():
    for labels in (THREE / 255, THREE.astype(np.int64), np.where(THREE == 128, np.nan, THREE)):
        assert np.array_equal(understood(labels)[0], THREE)


@pytest.mark.parametrize("grey", [np.uint8(128), np.float32(0.5), 128 / 255, np.uint16(128 * 257)], ids=repr)
def test_mid_grey_is_never_wanted(grey):
    assert understood(np.array([[0, grey]], type(grey)))[0].tolist() == [[0, 128]]


def test_beside_white_and_black_in_other_pictures_grey_and_transparent_stay_unlabelled():
    layer = np.dstack([TWO, TWO])
    _, grey, strokes = understood(TWO, np.uint8([[0, 100, 100, 0]]), layer)
    assert grey.tolist() == [[0, 128, 128, 0]]
    assert strokes.tolist() == [[128, 255, 255, 128]]


@pytest.mark.parametrize(
    ("pictures", "listed"),
    [
        ([[1, 2]], "values 1, 2,"),
        ([[0, 1, 2]], "values 0, 1, 2,"),
        ([[0, 1], [0, 1, 2]], "values 0, 1, 2, and those of picture 1"),
        ([[0, 38], [0, 75]], "values 0, 38, 75,"),
    ],
)
def test_several_classes_are_listed_with_the_way_to_choose_one(pictures, listed):
    with pytest.raises(SettingError, match=f"{listed}.*--wanted.*labels =="):
        understood(*(np.uint8([values]) for values in pictures))


@pytest.mark.parametrize(("whites", "wanted"), [(1, (0, 0, 255)), (100, (255, 255, 255))])
def test_a_stray_white_pixel_does_not_outvote_a_colour_but_a_stroke_does(whites, wanted):
    labels = np.zeros((60, 100, 3), np.uint8)
    labels[:40], labels[50, :whites] = (0, 0, 255), 255
    assert np.array_equal(understood(labels)[0] == 255, (labels == wanted).all(axis=2))


def test_a_mask_of_0_and_1_that_was_saved_as_jpeg_is_refused(tmp_path):
    Image.fromarray(np.tri(40, dtype=np.uint8)).save(tmp_path / "labels.jpg")
    with pytest.raises(SettingError, match=r"labels\.jpg is a JPEG.*as PNG"):
        read_labels(tmp_path / "labels.jpg")
