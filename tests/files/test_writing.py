import io
import os

import cv2
import numpy as np
import pytest
from PIL import Image, ImageSequence

from edgethresh.files.reading import PictureError
from edgethresh.files.writing import encode, join_tiff_pages, write_picture

RANDOM = np.random.default_rng(2)


@pytest.mark.parametrize("extension", [".png", ".TIF", ".pbm"])
@pytest.mark.parametrize("width", [1, 8, 9, 67])
def test_masks_are_stored_at_one_bit(tmp_path, extension, width):
    mask = (RANDOM.integers(0, 2, (5, 2 * width), np.uint8) * 255)[:, ::2]
    path = tmp_path / f"a{extension}"
    assert write_picture(path, mask, bilevel=True) == path.stat().st_size
    with Image.open(path) as saved:
        assert saved.mode == "1"
    assert np.array_equal(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), mask)


@pytest.mark.parametrize(("width", "row_bytes"), [(8, 1), (9, 2)])
def test_packed_rows_gain_no_byte(width, row_bytes):
    data = encode(np.full((3, width), 255, np.uint8), ".pbm", bilevel=True)
    assert data == b"P4\n%d 3\n" % width + bytes(3 * row_bytes)


@pytest.mark.parametrize("extension", [".png", ".tif"])
@pytest.mark.parametrize("shape", [(4, 5), (4, 5, 3)])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_shades_are_lossless(tmp_path, extension, shape, dtype):
    picture = RANDOM.integers(0, np.iinfo(dtype).max, shape, dtype)
    write_picture(tmp_path / f"a{extension}", picture)
    assert np.array_equal(cv2.imread(str(tmp_path / f"a{extension}"), cv2.IMREAD_UNCHANGED), picture)


@pytest.mark.parametrize("extension", [".png", ".tif"])
@pytest.mark.parametrize("bilevel", [True, False])
def test_resolution_is_kept(extension, bilevel):
    data = encode(np.zeros((2, 2), np.uint8), extension, bilevel=bilevel, dpi=(300, 150))
    assert [float(dots) for dots in Image.open(io.BytesIO(data)).info["dpi"]] == pytest.approx(
        [300, 150], abs=0.02
    )


def test_pages_join_into_one_tiff():
    masks = [RANDOM.integers(0, 2, (5 + page, 9), np.uint8) * 255 for page in range(3)]
    joined = Image.open(io.BytesIO(join_tiff_pages(encode(mask, ".tif", bilevel=True) for mask in masks)))
    pages = [np.array(page.convert("L")).tolist() for page in ImageSequence.Iterator(joined)]
    assert pages == [mask.tolist() for mask in masks]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, os.strerror(28))

    (tmp_path / "a.png").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(PictureError, match=r"a\.png: no space left"):
        write_picture(tmp_path / "a.png", np.zeros((2, 2), np.uint8), durable=True)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.png", b"old")]
