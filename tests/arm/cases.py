"""Defines the cases that both processors compute. Run as a module, it is the emulated side."""

import json
import platform
import re
import sys
from pathlib import Path

import numpy as np

import edgethresh as et
from edgethresh.kernels.masks.packing import packed
from edgethresh.kernels.runtime.compiler import Kernel, Plane, kernel
from edgethresh.pipeline.recipe import resolve
from tests.colours import FORMATS, as_camera_gives
from tests.methods.families import GREY_METHODS

VARIATIONS = (
    ("otsu", {"classes": 4}),
    ("otsu", {"tiles": (2, 3), "interpolate": True}),
    ("otsu", {"edges": "gradient", "percentile": 90}),
    ("otsu", {"edges": "laplacian", "percentile": 90}),
    ("otsu", {"smooth": "gaussian", "stretch": True, "invert": True, "min_area": 12}),
    ("otsu", {"smooth": "median", "tophat": "dark", "roi": (9, 7, 150, 120)}),
    ("otsu", {"flat_field": np.tile(np.linspace(120, 240, 331).astype(np.uint8), (245, 1))}),
    ("otsu", {"opening": 3, "closing": 6, "fill_holes": True, "separate": True, "fullness": (0.4, 1)}),
    ("sauvola", {"window": 301, "threads": 2}),
    ("niblack", {"window": 3, "k": 0.3, "c": 2}),
    ("bernsen", {"window": 75}),
    *(("auto", {"objects": objects}) for objects in ("dark", "bright", "print")),
    ("auto", {"threads": 2}),
    ("colour", {"colour": ("red", "#30a040", "white")}),
    ("hsv", {"hue": (170, 40), "saturation": (30, 250), "brightness": (20, 240)}),
    *(("otsu", {"channel": name}) for name in ("red", "saturation", "excess-green")),
    ("standout", {"weights": tuple(range(-12, 12)), "colour_weights": (40, -20, 10)}),
    ("standout", {"network": tuple(index * 37 % 41 - 20 for index in range(319)), "threads": 2}),
)


def _label(method, settings):
    words = (f"{name}={value}" if np.size(value) < 5 else name for name, value in settings.items())
    return " ".join([method, *words])


CASES = {_label(*case): case for case in (*((name, {}) for name in GREY_METHODS), *VARIATIONS)}

# This matches arithmetic on a whole 64- or 128-bit register. Moves do not count, as scalar code has them too.
_VECTOR_ARITHMETIC = re.compile(
    r"^\s+(?!movi?\b|mvni\b|dup\b|fmov\b|ld|st|ins\b|orr\b)\w+\s+v\d+\.(?:16b|8b|8h|4h|4s|2s|2d)\b",
    re.MULTILINE,
)


def masks(case, pictures):
    """Returns the masks of three kinds of still picture and of a stream, with a deadband where possible."""
    method, settings = CASES[case]
    if resolve(method, settings).needs_colour:
        even = pictures["colour"][:-1, :-1]
        frames = [even, *(as_camera_gives(even, name) for name in FORMATS)]
        binarizers = [et.Binarizer(method, deadband=deadband, **settings) for deadband in (0, 4)]
        return np.stack([binarizer(frame).mask for binarizer in binarizers for frame in frames])
    found = [et.binarize(pictures[kind], method, **settings) for kind in ("colour", "deep", "noise")]
    several_thresholds = method == "band" or "classes" in settings
    binarizer = et.Binarizer(method, deadband=0 if several_thresholds else 4, **settings)
    found += [binarizer(frame).mask for frame in pictures["stream"]]
    return np.stack(found)


def check_packing(mask):
    bits, white = packed(mask)
    assert np.array_equal(bits, np.packbits(mask, axis=1))
    assert white == np.count_nonzero(mask)


def neon_counts():
    """Returns, for each picture kernel that has run, the fewest vector instructions among its variants."""
    return {
        f"{each.function.__module__.rpartition('kernels.')[2]}.{each.function.__name__}": min(
            len(_VECTOR_ARITHMETIC.findall(compiled.inspect_asm(compiled.signatures[0])))
            for compiled in each.variants.values()
        )
        for each in Kernel.every
        if _takes_pictures(each)
    }


def _takes_pictures(each):
    """Returns whether a kernel works on frames or grids of cells, as opposed to histograms."""
    kinds = (kind for compiled in each.variants.values() for kind in compiled.signatures[0])
    return ".solvers." not in each.function.__module__ and any(getattr(kind, "ndim", 0) > 1 for kind in kinds)


@kernel
def chase(grey: Plane) -> int:
    """This loop cannot be vectorised, so it shows that the count of NEON instructions can be zero."""
    column = 0
    for row in range(grey.shape[0]):
        column = grey[row, column]
    return column


def main(folder, shard, *cases):
    assert platform.machine() == "aarch64"
    pictures = dict(np.load(Path(folder, "pictures.npz")))
    for case in cases:
        np.save(Path(folder, f"{list(CASES).index(case)}.npy"), masks(case, pictures))
    check_packing((pictures["noise"] > 127) * np.uint8(255))
    chase(pictures["noise"])
    Path(folder, f"neon-{shard}.json").write_text(json.dumps(neon_counts()))


if __name__ == "__main__":
    main(*sys.argv[1:])
