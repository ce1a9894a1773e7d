"""Defines the modelled jobs.

Each takes BGR frames of a moving camera, and returns a function for one frame.
"""

from functools import partial

import cv2
import numpy as np

import edgethresh as et
from benchmarks import tracks
from benchmarks.arm.taught import TAUGHT
from benchmarks.opencv_bernsen import opencv_bernsen
from edgethresh.kernels.runtime.compiler import kernel
from edgethresh.kernels.simd import Int, Value, routine

SHAPE = 480, 640
PIXELS = SHAPE[0] * SHAPE[1]
FRAMES = 11
CHAIN = 40
OUT = np.empty(SHAPE, np.uint8)
LOW, HIGH = (90, 60, 40), (130, 255, 255)

cv2.setNumThreads(1)


@routine
def _link(value: Value, added: Value, mixed: Value) -> Int:
    for _ in range(CHAIN // 2):
        value = (value + added) ^ mixed
    return value


@kernel
def chain(iterations: int, added: int, mixed: int) -> int:
    """Runs `CHAIN` dependent one-cycle operations per iteration. Its known cost checks the model."""
    value = iterations
    for _ in range(iterations):
        value = _link(value, added, mixed)
    return value


def on_grey(work):
    return lambda frames: partial(work, et.to_grey(frames[0]))


def on_colour(work):
    return lambda frames: partial(work, frames[0])


def ours(method="auto", **settings):
    return partial(et.binarize, method=method, out=OUT, **settings)


def on_stream(method, **settings):
    def start(frames):
        binarizer, greys = et.Binarizer(method, **settings), iter([et.to_grey(frame) for frame in frames])
        for _ in range(FRAMES - 3):
            binarizer(next(greys), OUT)
        return lambda: binarizer(next(greys), OUT)

    return start


def on_track(frames):
    binarizer = et.Binarizer("fixed", invert=True, measure="line")
    return partial(binarizer, tracks.track(tracks.KINDS[1], 0).picture, OUT)


def otsu(grey):
    cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU, OUT)


def ximgproc(method):
    return on_grey(lambda grey: cv2.ximgproc.niBlackThreshold(grey, 255, 0, 31, 0.2, OUT, method))


def in_range(frame):
    cv2.inRange(cv2.cvtColor(frame, cv2.COLOR_BGR2HSV), LOW, HIGH, OUT)


PEERS = {
    "OpenCV's Otsu": on_grey(otsu),
    "`cvtColor` and Otsu": on_colour(lambda frame: otsu(cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY))),
    "`adaptiveThreshold`": on_grey(lambda grey: cv2.adaptiveThreshold(grey, 255, 0, 0, 31, 0, OUT)),
    "ximgproc's Niblack": ximgproc(0),
    "ximgproc's Sauvola": ximgproc(1),
    "OpenCV's Bernsen": on_grey(opencv_bernsen(31, OUT)),
    "`cvtColor` and `inRange`": on_colour(in_range),
}
BOUNDS = dict(zip(("hue", "saturation", "brightness"), zip(LOW, HIGH, strict=True), strict=True))
OURS = {
    "auto": (on_grey(ours()), None),
    "auto, stream": (on_stream("auto"), None),
    "auto, dark objects, stream": (on_stream("auto", objects="dark"), None),
    "auto, print": (on_grey(ours(objects="print")), None),
    "otsu": (on_grey(ours("otsu")), "OpenCV's Otsu"),
    "otsu, stream": (on_stream("otsu"), "OpenCV's Otsu"),
    "otsu from BGR": (on_colour(ours("otsu")), "`cvtColor` and Otsu"),
    "otsu from BGR, bt601": (on_colour(ours("otsu", luma="bt601")), "`cvtColor` and Otsu"),
    "mean": (on_grey(ours("mean")), "`adaptiveThreshold`"),
    "niblack": (on_grey(ours("niblack")), "ximgproc's Niblack"),
    "sauvola": (on_grey(ours("sauvola")), "ximgproc's Sauvola"),
    "bernsen": (on_grey(ours("bernsen")), "OpenCV's Bernsen"),
    "hsv": (on_colour(ours("hsv", **BOUNDS)), "`cvtColor` and `inRange`"),
    "colour": (on_colour(ours("colour", colour="green")), "`cvtColor` and `inRange`"),
    **{name: (on_colour(ours(**recipe)), None) for name, recipe in TAUGHT.items()},
    "fixed, and the line": (on_track, None),
}
CONTROL = f"a chain of {CHAIN} operations a pixel"
JOBS = {name: job for name, (job, _) in OURS.items()} | PEERS
JOBS[CONTROL] = lambda frames: partial(chain, PIXELS, 12345, 54321)
