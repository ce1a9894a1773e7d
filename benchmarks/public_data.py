"""Loads the public pictures and clips that quality is measured on, and scores masks of them."""

import os
import sys
from pathlib import Path

import cv2
import numpy as np

import edgethresh as et

FOLDER = Path(os.environ.get("EDGETHRESH_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
FIXED_CAMERAS = ("bgs_video", "bgs_video02")
STILL_LEVELS = 12
"""A pixel is still if nothing in its 5x5 neighbourhood changes by this many grey levels."""
HELD_BACK_CODES = ("datamatrix-2", "ean13-4", "qrcode-3", "qrcode-4", "qrcode-6")


def require_folder():
    if not (FOLDER / "dibco").is_dir():
        sys.exit(f"The test pictures are not in {FOLDER}. Set EDGETHRESH_DATA; see docs/development.md.")
    return FOLDER


def read_grey(path):
    return et.to_grey(et.read_image(path))


def _beside(path, ending):
    """Reads the picture that a ground-truth file belongs to."""
    stem = path.name.removesuffix(ending)
    return read_grey(next(other for other in path.parent.glob(f"{stem}.*") if other != path))


def pages(folder):
    """Returns (year, picture, true mask) for each DIBCO page."""
    truths = sorted(folder.glob("dibco/*/*.gt.png"))
    return [(path.parent.name, _beside(path, ".gt.png"), read_grey(path)) for path in truths]


def barcodes(folder, held_back=None):
    """Returns (picture, text) for each barcode.

    `held_back` selects the sets that were, or were not, kept out of fitting.
    """
    texts = [
        path
        for path in sorted(folder.glob("barcodes/*/*.txt"))
        if held_back in (None, path.parent.name in HELD_BACK_CODES)
    ]
    return [(_beside(path, ".txt"), path.read_text("utf-8", "replace")) for path in texts]


def figure(folder, number):
    return read_grey(folder / "textbook" / f"Fig{number}.tif")


def clip(folder, name):
    """Yields the frames of a video, in BGR."""
    video = cv2.VideoCapture(str(folder / "video" / f"{name}.avi"))
    while (frame := video.read()[1]) is not None:
        yield frame


def reads_as(picture, text, is_mask=True):
    """Returns whether ZXing finds this text. Unless the picture is a mask, ZXing binarises it itself."""
    import zxingcpp

    def plain(words):
        return words.replace("\r", "").replace("\n", "").removeprefix("0")

    options = {"binarizer": zxingcpp.Binarizer.BoolCast, "try_downscale": False} if is_mask else {}
    return any(plain(code.text) == plain(text) for code in zxingcpp.read_barcodes(picture, **options))


def flicker(frames, masks):
    """Returns the percentage of still pixels that flip from one frame to the next."""
    flipped = still_pixels = 0
    for before, now, old, new in zip(frames, frames[1:], masks, masks[1:], strict=False):
        still = cv2.dilate(cv2.absdiff(before, now), np.ones((5, 5), np.uint8)) < STILL_LEVELS
        flipped += np.count_nonzero(still & (old != new))
        still_pixels += np.count_nonzero(still)
    return 100 * flipped / still_pixels


def tape_and_floor(frame):
    """Returns masks of the lane's tape and the bare floor in the near part of a frame, found by colour."""
    blue, green, red = cv2.split(cv2.blur(frame, (3, 3)).astype(np.float32))
    tape = ((green > 0.88 * red) & (red < 170) & (blue > 0.35 * red)).astype(np.uint8)
    tape[:135] = 0
    tape = cv2.morphologyEx(tape, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    floor = cv2.dilate(tape, np.ones((7, 7), np.uint8)) == 0
    floor[:150] = False
    return cv2.erode(tape, np.ones((3, 3), np.uint8)) > 0, floor


def lane_labels(frame):
    tape, floor = tape_and_floor(frame)
    return np.where(tape, 255, np.where(floor, 0, 128)).astype(np.uint8)


def with_noise(picture, deviation, seed=0):
    noise = np.random.default_rng(seed).normal(0, deviation, np.shape(picture))
    return np.rint(picture + noise).clip(0, 255).astype(np.uint8)


def blank_walls(shape=(480, 640)):
    """Yields a covered lens and walls from dark to bright, at each noise level, even and vignetted."""
    rows, columns = np.meshgrid(*(np.linspace(-1, 1, side) for side in shape), indexing="ij")
    for level in (4, 60, 128, 220):
        for deviation in (1, 2, 4, 8):
            for fall_off in (0, 0.3):
                yield with_noise(level * (1 - fall_off * (rows**2 + columns**2)), deviation, level)
