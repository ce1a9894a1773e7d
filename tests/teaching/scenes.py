"""Draws lessons. Each function returns a picture and its full labels."""

import cv2
import numpy as np

from tests.colours import noisy

SHAPE = (150, 200)


def _places(seed, count):
    return np.random.default_rng(seed).integers((20, 20), (180, 130), (count, 2)).tolist()


def _lit(picture, seed):
    light = np.linspace(0.55, 1, SHAPE[1])[:: 1 if seed % 2 else -1] * (1 - 0.06 * (seed % 4))
    return noisy(picture * (light[:, None] if picture.ndim == 3 else light), seed=seed)


def red_among_others(seed):
    picture, labels = np.full((*SHAPE, 3), 140.0), np.zeros(SHAPE, np.uint8)
    for centre, paint in zip(_places(seed, 3), [(160, 70, 30), (40, 110, 40), (30, 30, 190)], strict=True):
        cv2.circle(picture, centre, 16, paint, -1)
    return _lit(picture, seed), cv2.circle(labels, centre, 16, 255, -1)


def spots_among_lines(seed):
    """The spots and the lines are equally bright and narrow, so only their shape tells them apart."""
    picture, labels = np.full(SHAPE, 70.0), np.zeros(SHAPE, np.uint8)
    for x, y in _places(seed + 50, 3):
        cv2.line(picture, (0, y), (199, 150 - x % 150), 170, 5)
    for centre in _places(seed, 14):
        if not (picture[centre[1] - 10 : centre[1] + 10, centre[0] - 10 : centre[0] + 10] > 70).any():
            cv2.circle(picture, centre, 3, 170, -1)
            cv2.circle(labels, centre, 3, 255, -1)
    return _lit(cv2.GaussianBlur(picture, (3, 3), 0), seed), labels


def dark_hairlines(seed):
    labels = np.zeros(SHAPE, np.uint8)
    cv2.polylines(labels, [np.array(_places(seed, 4))], False, 255, 2)
    return _lit(np.where(labels, 110.0, 190.0), seed), labels


def hues_in_turn(seed):
    """Red, green and blue are wanted, and not the hues between them. No straight cut separates those."""
    picture, labels = np.full((*SHAPE, 3), 140, np.uint8), np.zeros(SHAPE, np.uint8)
    cells = np.random.default_rng(seed).permutation(12)
    for cell, hue in zip(cells.tolist(), range(0, 180, 30), strict=False):
        centre = 25 + 50 * (cell % 4), 25 + 50 * (cell // 4)
        cv2.circle(
            picture,
            centre,
            16,
            cv2.cvtColor(np.uint8([[[hue, 200, 190]]]), cv2.COLOR_HSV2BGR)[0, 0].tolist(),
            -1,
        )
        cv2.circle(labels, centre, 16, 255 * (hue % 60 == 0), -1)
    return noisy(picture, seed=seed), labels
