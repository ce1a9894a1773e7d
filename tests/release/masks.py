"""Checksums of masks on drawn 8-bit pictures. The drawing is in whole numbers, so no library can move it."""

import hashlib

import numpy as np

import edgethresh as et

HEIGHT, WIDTH = 131, 173
_Y, _X = np.indices((HEIGHT, WIDTH), np.int64)


def _grain(seed, amplitude):
    mixed = (_X * 73_856_093 ^ _Y * 19_349_663 ^ seed * 83_492_791) % 1_000_003
    return mixed * mixed % 1_000_003 % (2 * amplitude + 1) - amplitude


def scene(step=0):
    """A disc, a ring, a tape and rows of marks, under light that falls off to the left."""
    ring = abs((_X - 130) ** 2 + (_Y - 40) ** 2 - 400) < 170
    disc = (_X - 40 - 3 * step) ** 2 + (_Y - 45) ** 2 < 600
    tape = abs(_X - 80 - _Y // 6) < 5
    marks = (_Y > 95) & (_Y % 12 < 6) & (_X % 9 < 1 + _X // 60)
    surface = np.select([ring | tape, disc, marks], [45, 110, 70], 215)
    return (surface * (150 + _X // 2 + 2 * step) // 256 + _grain(step, 6)).astype(np.uint8)


def coloured(step=0):
    return np.dstack([scene(step), scene(step + 4) // 2, scene(step + 9)])


COLOURED = coloured()
STILLS = (scene(), (128 + _grain(1, 127)).astype(np.uint8), scene()[60:67, 70:103])
FLAT_FIELD = (150 + _X // 2).astype(np.uint8)

# fmt: off
CLASSICAL = (
    "fixed", "band", "iterative", "midpoint", "otsu", "median-otsu", "triclass", "otsu-2d", "qir", "quantile",
    "valley", "intermodes", "min-error", "kapur", "yen", "tsai", "huang", "li", "triangle", "ght", "mean",
    "gaussian", "niblack", "sauvola", "wolf", "nick", "phansalkar", "bradley", "bernsen", "isauvola", "su",
    "local-otsu", "local-median", "standout",
)
# fmt: on

PARAMETERS = (
    ("fixed", {"threshold": 90.5}),
    ("band", {"low": 50, "high": 120}),
    ("iterative", {"tolerance": 20}),
    ("otsu", {"classes": 4}),
    ("median-otsu", {"variant": "xue"}),
    ("qir", {"z": 0.1}),
    ("quantile", {"q": 0.2}),
    ("quantile", {"classes": 3}),
    ("min-error", {"variant": "iterative"}),
    ("ght", {"nu": 1000, "tau": 20, "kappa": 5000, "omega": 0.4, "rescale": True}),
    ("mean", {"window": 9, "c": 4}),
    ("gaussian", {"window": 9, "c": 4}),
    ("niblack", {"window": 201, "k": 0.3, "c": 2}),
    ("sauvola", {"window": 601, "k": 0.4, "r": 90}),
    ("wolf", {"window": 15, "k": 0.2}),
    ("nick", {"window": 15, "k": -0.1}),
    ("phansalkar", {"window": 15, "k": 0.1, "r": 0.4, "p": 3, "q": 6}),
    ("bradley", {"window": 51, "t": -5}),
    ("bernsen", {"window": 7, "contrast": 40}),
    ("isauvola", {"window": 15, "k": 0.1, "r": 90}),
    ("su", {"window": 9, "min_edges": 4}),
    ("local-otsu", {"window": 15, "step": 4}),
    ("local-median", {"window": 9, "c": 5}),
    ("standout", {"share": 0.3, "toward": "dark", "least_contrast": 20}),
)
AROUND_ANY_METHOD = (
    {"luma": "classic"},
    {"luma": "bt601"},
    {"luma": "max"},
    {"order": "rgb"},
    {"levels": (30, 190)},
    {"roi": (9, 7, 150, 101)},
    {"flat_field": FLAT_FIELD},
    {"flat_field": FLAT_FIELD, "roi": (9, 7, 150, 101), "invert": True},
    {"smooth": "box"},
    {"smooth": "gaussian", "smooth_size": 7},
    {"smooth": "median", "smooth_size": 3},
    {"tophat": "dark"},
    {"tophat": "bright", "tophat_size": 15},
    {"stretch": True, "stretch_clip": 4},
    {"smooth": "box", "tophat": "dark", "stretch": True},
    {"invert": True},
    {"min_area": 15},
    {"min_area": 15, "specks": "white", "invert": True},
    {"min_area": 15, "specks": "black"},
    {"deadband": 6},
    {"threads": 2},
    {"rotate": 90},
    {"rotate": 270, "flip": "horizontal", "roi": (9, 7, 101, 150), "deadband": 3},
    {"flip": "vertical", "flat_field": FLAT_FIELD},
    {"channel": "red"},
    {"channel": "saturation", "roi": (9, 7, 150, 101)},
    {"channel": "excess-green", "order": "rgb"},
    {"erode": 3, "dilate": 5},
    {"opening": 3, "closing": 7, "invert": True},
    {"fill_holes": True, "invert": True},
    {"invert": True, "max_area": 1500, "aspect": (1, 3), "fullness": (0.3, 1), "keep": 4},
)
AROUND_A_GLOBAL_METHOD = (
    {"mask": (_X > 100).astype(np.uint8)},
    {"edges": "gradient"},
    {"edges": "laplacian", "percentile": 90},
    {"edges": "gradient", "edge_limit": 300},
    {"tiles": (2, 3)},
    {"tiles": (3, 2), "interpolate": True, "deadband": 3},
    {"histogram_update": "full"},
)


def _label(method, settings):
    words = (f"{name}={value}" if np.ndim(value) < 2 else name for name, value in settings.items())
    return " ".join([method, *words])


CASES = {
    _label(*case): case
    for case in (
        *((name, {}) for name in CLASSICAL),
        *PARAMETERS,
        *((name, settings) for name in ("otsu", "sauvola") for settings in AROUND_ANY_METHOD),
        *((name, settings) for name in ("li", "otsu-2d") for settings in AROUND_A_GLOBAL_METHOD),
    )
}


def checksum(masks):
    return hashlib.sha256(b"".join(mask.tobytes() for mask in masks)).hexdigest()[:16]


def checksums(case):
    method, settings = CASES[case]
    is_coloured = {"luma", "order", "channel"} & {*settings}
    fits_one_size = {"roi", "flat_field", "mask"} & {*settings}
    stills = [COLOURED] if is_coloured else STILLS[: 2 if fits_one_size else None]
    draw, binarizer = coloured if "channel" in settings else scene, et.Binarizer(method, **settings)
    found = {
        "stills": checksum(et.binarize(still, method, **settings) for still in stills),
        "stream": checksum(binarizer(draw(step // 2)).mask for step in range(12)),
    }
    if method != "band" and not {"classes", "rotate"} & {*settings}:
        found["map"] = checksum([scene() > et.threshold_map(draw(0), method, **settings)])
    return found
