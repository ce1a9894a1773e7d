"""No kernel touches a byte outside its arrays: pictures, masks and scratch all abut unmapped pages."""

import ctypes
import math
import mmap
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import edgethresh as et
from edgethresh.kernels.masks import packing
from edgethresh.kernels.runtime import workspace
from edgethresh.kernels.window import segments
from tests.colours import FORMATS, as_camera_gives
from tests.methods.families import LOCAL_METHODS
from tests.pictures import blotches

mprotect = ctypes.CDLL(None).mprotect
mprotect.argtypes = (ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int)


def guarded(shape, dtype, at_end):
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = -(-size // mmap.PAGESIZE) * mmap.PAGESIZE
    memory = np.frombuffer(mmap.mmap(-1, room + 2 * mmap.PAGESIZE), np.uint8)
    for guard in (0, mmap.PAGESIZE + room):
        assert mprotect(memory.ctypes.data + guard, mmap.PAGESIZE, 0) == 0
    start = mmap.PAGESIZE + (room - size if at_end else 0)
    return memory[start : start + size].view(dtype).reshape(shape)


def cases(image):
    for method in LOCAL_METHODS:
        yield from ((method.name, {"window": window}) for window in (3, 31, 65, 259))
    yield from ((name, {}) for name in ("auto", "otsu", "otsu-2d"))
    yield "otsu", {"edges": "gradient", "mask": np.ones_like(image), "tiles": (2, 3), "interpolate": True}
    yield "otsu", {"edges": "laplacian", "flat_field": image | 1, "tophat": "dark", "min_area": 3}
    yield "otsu", {"opening": 4, "closing": 67, "fill_holes": True}
    yield "otsu", {"separate": True, "fullness": (0.5, 1), "aspect": (1, 3), "keep": 2}


def exercise_colour(width, at_end):
    def guarded_copy(array):
        copy = guarded(array.shape, np.uint8, at_end)
        copy[:] = array
        return copy

    picture = np.dstack([blotches(5, width, seed, sigma=40) for seed in range(4)])
    images = [guarded_copy(picture), guarded_copy(picture[:, :, :3])]
    for name in FORMATS if width % 2 == 0 else ("nv12", "yuv420"):
        image = as_camera_gives(picture[:, :, :3], name)
        images.append(replace(image, planes=tuple(map(guarded_copy, image.planes))))
    for binarizer in coloured():
        for image in images:
            binarizer(image)
            if width > 1:
                binarizer(image[0:5, 1:width])


@cache
def coloured():
    weighted = {"weights": [1] * 24, "colour_weights": [1, 2, 3]}
    taught = [et.Binarizer("standout", **weighted), et.Binarizer("fixed", network=[1] * 319)]
    return [et.Binarizer(colour=["red", "white"]), et.Binarizer("hsv"), *taught]


def exercise(at_end):
    workspace._aligned_zeros = lambda shape, dtype: guarded(shape, dtype, at_end)
    streams = [
        et.Binarizer(name, deadband=4, measure=("blobs", "line")) for name in ("auto", "otsu", "niblack")
    ]
    streams += [et.Binarizer(objects=objects) for objects in ("dark", "print")]
    for width in range(1, 131):
        segments.IS_QUICKER = width % 2  # so that both shapes of the window sums meet every kind of tail
        exercise_colour(width, at_end)
        for kind in (np.uint16, np.float32, np.float64):
            deep = guarded((300 // width + 3, width), kind, at_end)
            deep[:] = blotches(*deep.shape, seed=width, sigma=40)
            et.to_grey(deep)
        # The tall frames reach the histogram's incremental and paired counting.
        for height in (width % 7 + 1, 110_000 // width):
            image, mask = (guarded((height, width), np.uint8, at_end) for _ in range(2))
            image[:] = blotches(height, width, seed=width, sigma=40)
            for binarizer in streams * 2:
                binarizer(image, mask)
            et.binarize(image, "otsu", out=mask)
            packing.pack_rows(mask, guarded((height, (width + 7) // 8), np.uint8, at_end))
            for name, settings in cases(image) if height < 8 else ():
                et.binarize(image, name, out=mask, **settings)
                et.threshold_map(image, name, out=guarded(image.shape, np.float32, at_end), **settings)


def run(code):
    command = [sys.executable, "-c", f"from tests.kernels.test_memory_safety import *; {code}"]
    return subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)


def test_every_width_stays_inside_its_arrays():
    finished = run("import faulthandler; faulthandler.enable(); exercise(True); exercise(False)")
    assert finished.returncode == 0, finished.stderr


def test_the_guards_catch_one_byte_too_many():
    overlong = "np.lib.stride_tricks.as_strided(guarded((1, 40), np.uint8, True), (1, 41))"
    assert run(f"et.binarize({overlong}, 'mean')").returncode < 0
