"""Draws colour pictures, and converts them to cameras' formats by the standards' own formulas."""

import cv2
import numpy as np

from edgethresh.kernels.colour.packing import Packing
from edgethresh.pictures.yuv import YuvImage

SHARES = {"bt601": (0.299, 0.114), "bt709": (0.2126, 0.0722), "bt2020": (0.2627, 0.0593)}
FORMATS = ("yuyv", "yvyu", "uyvy", "vyuy", "nv12", "nv21", "nv16", "yuv420", "yvu420", "yuv422p", "yuv444")
PAINTS = {  # blue, green, red
    "red": (35, 30, 200),
    "orange": (10, 130, 245),
    "yellow": (30, 215, 230),
    "green": (60, 160, 50),
    "cyan": (200, 195, 30),
    "blue": (200, 80, 30),
    "purple": (170, 40, 130),
    "pink": (200, 170, 250),
    "white": (238, 240, 240),
    "black": (22, 20, 20),
}


def noisy(picture, deviation=2.0, seed=0):
    noise = np.random.default_rng(seed).normal(0, deviation, np.shape(picture))
    return np.rint(picture + noise).clip(0, 255).astype(np.uint8)


def paint_chart(without=None):
    """Returns a chart with a square of each paint on grey, and a mask of each square."""
    chart, places = np.full((120, 240, 3), 125.0), {}
    for index, (name, paint) in enumerate(PAINTS.items()):
        places[name] = np.zeros(chart.shape[:2], bool)
        top, left = 16 + 56 * (index // 5), 8 + 48 * (index % 5)
        places[name][top : top + 32, left : left + 32] = name != without
        chart[places[name]] = paint
    return chart, places


def ball(paint, ground=(120, 125, 130), centre=(100, 60), radius=28, shape=(120, 200)):
    where = cv2.circle(np.zeros(shape, np.uint8), centre, radius, 1, -1) > 0
    return np.where(where[..., None], paint, ground).astype(float), where


def overlap(mask, truth):
    """Returns the intersection over union."""
    return np.count_nonzero((mask > 0) & truth) / max(np.count_nonzero((mask > 0) | truth), 1)


def yuv_planes(bgr, matrix="bt601", limited=True):
    blue, green, red = np.moveaxis(bgr / 255, 2, 0)
    kr, kb = SHARES[matrix]
    y = kr * red + kb * blue + (1 - kr - kb) * green
    luma, chroma = (16 + 219 * y, 224) if limited else (255 * y, 255)
    planes = luma, 128 + chroma * (blue - y) / (2 - 2 * kb), 128 + chroma * (red - y) / (2 - 2 * kr)
    return [np.rint(plane).clip(0, 255).astype(np.uint8) for plane in planes]


def camera_planes(bgr, name, matrix="bt601", limited=True):
    """Returns the rows of bytes of each plane of the named format."""
    y, u, v = yuv_planes(bgr, matrix, limited)
    if name == "yuv444":
        return [np.dstack([y, u, v]).reshape(len(y), -1)]
    rows = 2 if name in ("nv12", "nv21", "yuv420", "yvu420") else 1
    first, second = (c[::rows, ::2].copy() for c in ((v, u) if is_v_first(name) else (u, v)))
    if name in ("yuv420", "yvu420", "yuv422p"):
        return [y, first, second]
    chroma = np.dstack([first, second]).reshape(len(first), -1)
    if name.startswith("nv"):
        return [y, chroma]
    return [np.dstack([y, chroma] if name[0] == "y" else [chroma, y]).reshape(len(y), -1)]


def is_v_first(name):
    return name in ("yvyu", "vyuy", "nv21", "nv61", "yvu420")


def as_camera_gives(bgr, name, matrix="bt601", limited=True):
    planes = camera_planes(bgr, name, matrix, limited)
    packing = (
        Packing.YUV if name == "yuv444" else (Packing.YUYV, Packing.NV12, Packing.PLANAR)[len(planes) - 1]
    )
    order = is_v_first(name), name in ("uyvy", "vyuy"), int(len(planes[-1]) < len(bgr))
    return YuvImage(packing, tuple(planes), bgr.shape, limited, matrix, *order)
