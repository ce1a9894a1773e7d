"""Draws objects, and simulates photographs of them."""

import cv2
import numpy as np

from benchmarks.public_data import with_noise

SHAPE = 360, 480
ROWS, COLUMNS = np.indices(SHAPE)


def disc(x, y, radius):
    return (COLUMNS - x) ** 2 + (ROWS - y) ** 2 < radius**2


def text():
    page = np.zeros(SHAPE, np.uint8)
    for y in range(30, SHAPE[0], 36):
        cv2.putText(page, "Pack my box with five dozen", (8, y), cv2.FONT_HERSHEY_SIMPLEX, 1, 255, 3)
    return page > 127


OBJECTS = {
    "large": disc(240, 180, 130),
    "cut by the frame": disc(0, 0, 220),
    "small": disc(70, 60, 7) | disc(400, 300, 9),
    "rings": disc(240, 180, 160) ^ disc(240, 180, 110) ^ disc(240, 180, 50),
    "line": np.abs(COLUMNS - 200 - ROWS / 5) < 15,
    "text": text(),
}
LIGHTS = {
    "even": 1.0,
    "ramp": 0.25 + 0.75 * COLUMNS / SHAPE[1],
    "spot": 0.25 + 0.75 * np.exp(-((COLUMNS - 150) ** 2 + (ROWS - 120) ** 2) / 45_000),
    "dim": 0.25,
}


def photograph(white, dark=50, light=210, lighting=1.0, deviation=2.0, blur=0.7):
    return with_noise(
        (dark + (light - dark) * cv2.GaussianBlur(white * 1.0, (0, 0), blur)) * lighting, deviation
    )


def wrong_pixels(mask, white, slack=1):
    """Counts the wrong pixels that lie further than `slack` from a true edge."""
    square = np.ones((2 * slack + 1,) * 2, np.uint8)
    near_edge = cv2.morphologyEx(white.astype(np.uint8), cv2.MORPH_GRADIENT, square) > 0
    return np.count_nonzero(((mask > 0) != white) & ~near_edge)
