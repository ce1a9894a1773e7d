"""Draws the sample pictures in this folder, which the guides use in place of a camera.

Each is a flat drawing that is then given perspective, uneven light, blur and sensor noise. Colours are BGR.
It needs `pip install zxing-cpp`.
"""

from pathlib import Path

import cv2
import numpy as np
import zxingcpp
from PIL import Image, ImageDraw, ImageFont

WIDTH, HEIGHT = 640, 360
ROWS, COLUMNS = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)
RANDOM = np.random.default_rng(0)


def in_perspective(drawing, corners):
    """Returns the camera's view of a drawing. `corners` are the view's, clockwise from the top left."""
    frame = np.float32([(0, 0), (WIDTH, 0), (WIDTH, HEIGHT), (0, HEIGHT)])
    transform = cv2.getPerspectiveTransform(np.float32(corners), 2 * frame)
    view = cv2.warpPerspective(drawing, transform, (2 * WIDTH, 2 * HEIGHT), borderMode=cv2.BORDER_REFLECT)
    return cv2.resize(view, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA).astype(np.float32)


def mottled(colour, size=1200):
    """Returns a square of this colour with a faint grain."""
    grain = cv2.GaussianBlur(RANDOM.normal(0, 0.2, (size, size)), (0, 0), 3)
    return (np.float32(colour) * (1 + grain[..., None])).clip(0, 255).astype(np.uint8)


def lamp(x, y, reach):
    """Returns each pixel's light, from 0.25 to 1, under a lamp that shines on (x, y)."""
    return 0.25 + 0.75 * np.exp(-((COLUMNS - x) ** 2 + (ROWS - y) ** 2) / reach**2)


def shadow(polygon, softness):
    """Returns the share of the light that is left by a shadow of this shape."""
    shade = cv2.fillPoly(np.ones((HEIGHT, WIDTH), np.float32), [np.int32(polygon)], 0.55)
    return cv2.GaussianBlur(shade, (0, 0), softness)


def add_ball(picture, x, y, radius, colour):
    """Paints a ball that is lit from the upper left, and its shadow."""
    across, down = (COLUMNS - x) / radius, (ROWS - y) / radius
    picture *= 1 - 0.6 * np.exp(-((across - 0.4) ** 4) - ((down - 0.9) / 0.25) ** 2)[..., None]
    facing = np.sqrt((1 - across**2 - down**2).clip(0))
    lit = (0.75 * facing - 0.4 * across - 0.52 * down).clip(0)[..., None]
    paint = np.float32(colour) * (0.4 + 0.6 * lit) + 50 * lit**30
    cover = (radius * (1 - np.hypot(across, down)) + 0.5).clip(0, 1)[..., None]
    picture += cover * (paint - picture)


def balls():
    tiles = mottled((190, 196, 200))
    for start in range(3):
        tiles[start::150] = tiles[:, start::150] = 150
    picture = in_perspective(tiles, [(0, 0), (1200, 0), (850, 900), (350, 900)])
    add_ball(picture, 290, 90, 30, (70, 190, 60))
    add_ball(picture, 150, 205, 54, (220, 110, 30))
    add_ball(picture, 450, 190, 50, (40, 35, 235))
    return picture, lamp(300, 150, 520) * shadow([(520, 0), (640, 0), (640, 360), (380, 360)], 8)


def tape():
    floor = mottled((200, 212, 220))
    rows = np.arange(1200)
    main_line = np.stack([640 + 170 * np.cos(rows / 290), rows], axis=1)
    side_branch = [main_line[430], (0, 330)]
    cv2.polylines(floor, [np.int32(main_line), np.int32(side_branch)], False, (48, 45, 45), 26, cv2.LINE_AA)
    picture = in_perspective(floor, [(50, 0), (1150, 0), (900, 850), (300, 850)])
    return picture, lamp(420, 120, 420) * shadow([(0, 150), (640, 260), (640, 360), (0, 290)], 5)


def label():
    parcel = Image.fromarray(mottled((205, 215, 222)))
    pen, ink = ImageDraw.Draw(parcel), (45, 40, 40)
    pen.text((90, 110), "BEARINGS", ink, ImageFont.load_default(116), stroke_width=2)
    for row, words in enumerate(("Part 6204-ZZ", "Lot 0417", "Quantity 250")):
        pen.text((95, 290 + 105 * row), words, ink, ImageFont.load_default(76), stroke_width=1)
    code = zxingcpp.create_barcode("6204-ZZ lot 0417", zxingcpp.BarcodeFormat.QRCode)
    modules = np.asarray(zxingcpp.write_barcode_to_image(code, scale=14, add_quiet_zones=False))
    parcel.paste(ink, (760, 210), Image.fromarray(255 - modules))
    picture = in_perspective(np.asarray(parcel), [(0, 50), (1190, 0), (1200, 670), (40, 690)])
    return picture, lamp(120, 80, 380) * shadow([(600, 0), (640, 0), (640, 360), (400, 360)], 7)


def strokes_on_balls():
    """Returns labels for teaching: white on the red and the blue ball, and black on the rest."""
    labels = np.full((HEIGHT, WIDTH), 128, np.uint8)
    for start, end in (((420, 165), (478, 215)), ((118, 180), (180, 232))):
        cv2.line(labels, start, end, 255, 13)
    for start, end in (((278, 80), (302, 102)), ((60, 60), (180, 90)), ((140, 275), (580, 255))):
        cv2.line(labels, start, end, 0, 13)
    return labels


if __name__ == "__main__":
    cv2.imwrite(str(Path(__file__).with_name("balls.gt.png")), strokes_on_balls())
    for scene in (balls, tape, label):
        picture, light = scene()
        seen = cv2.GaussianBlur(picture * light[..., None], (0, 0), 0.6) + RANDOM.normal(0, 2, picture.shape)
        path = Path(__file__).with_name(f"{scene.__name__}.jpg")
        cv2.imwrite(str(path), seen.clip(0, 255).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, 88])
