"""The local methods: each compares a pixel with a statistic of the window around it."""

from edgethresh.methods.method import Method
from edgethresh.settings.setting import Setting

WINDOW = Setting("window", "int", 31, "Side of the square window.", 3, 1023, odd=True, slider=(3, 201))
_OFFSET = Setting("c", "float", 0.0, "Grey levels taken off the threshold.", -255, 255, slider=(-30, 30))


def _weight(default: float, slider: tuple[float, float]) -> Setting:
    return Setting("k", "float", default, "Weight of the local deviation.", -10, 10, slider=slider)


def _deviation_range(default: float) -> Setting:
    return Setting("r", "float", default, "Deviation that counts as full contrast.", 1, 1e6, slider=(16, 255))


_SAUVOLA = (WINDOW, _weight(0.2, (0, 1)), _deviation_range(128.0))

LOCAL_METHODS = (
    Method(
        "mean",
        "local",
        "window_sums:mean",
        "The window's mean, less c.",
        "The cheapest cure for uneven light. Raise c to quieten flat areas.",
        (WINDOW, _OFFSET),
    ),
    Method(
        "gaussian",
        "local",
        "gaussian:gaussian",
        "The window's Gaussian-weighted mean, less c.",
        "Like mean, with rounder outlines. Its cost grows with the window.",
        (WINDOW, _OFFSET),
    ),
    Method(
        "niblack",
        "local",
        "window_sums:niblack",
        "The window's mean plus k deviations, less c.",
        "Dense, faint detail. Flat areas turn to noise unless c is raised.",
        (WINDOW, _weight(-0.2, (-1, 1)), _OFFSET),
    ),
    Method(
        "sauvola",
        "local",
        "window_sums:sauvola",
        "The window's mean, lowered where the deviation is small.",
        "Dark text or lines on a bright, unevenly lit ground.",
        _SAUVOLA,
    ),
    Method(
        "wolf",
        "local",
        "window_sums:wolf",
        "Sauvola, scaled to the picture's darkest level and largest deviation.",
        "Dark text of low contrast.",
        (WINDOW, _weight(0.5, (0, 1))),
    ),
    Method(
        "nick",
        "local",
        "window_sums:nick",
        "The window's mean plus k times its root mean square.",
        "Pale pages with little ink.",
        (WINDOW, _weight(-0.2, (-0.5, 0))),
    ),
    Method(
        "phansalkar",
        "local",
        "window_sums:phansalkar",
        "Sauvola, with the threshold raised in dark areas.",
        "Dim, low-contrast pictures, such as stained cells.",
        (
            WINDOW,
            _weight(0.25, (0, 1)),
            Setting(
                "r",
                "float",
                0.5,
                "Deviation that counts as full contrast, on 0..1.",
                0.004,
                10,
                slider=(0.05, 1),
            ),
            Setting("p", "float", 2.0, "How far dark areas raise the threshold.", 0, 10),
            Setting("q", "float", 10.0, "How fast that fades with brightness.", 0, 50),
        ),
    ),
    Method(
        "bradley",
        "local",
        "window_sums:bradley",
        "t per cent below the window's mean.",
        "Dark marks under changing exposure, at the cost of mean.",
        (WINDOW, Setting("t", "float", 15.0, "Per cent below the mean.", -100, 100, slider=(0, 50))),
    ),
    Method(
        "bernsen",
        "local",
        "bernsen:bernsen",
        "Midway between the window's extremes.",
        "Sharp, clean patterns, such as barcodes and markers.",
        (
            WINDOW,
            Setting("contrast", "float", 15.0, "A window with a smaller range is all one class.", 0, 255),
        ),
    ),
    Method(
        "isauvola",
        "local",
        "strokes:isauvola",
        "Sauvola, keeping only the ink that touches a high-contrast pixel.",
        "Stained pages, and ink that shows through.",
        _SAUVOLA,
    ),
    Method(
        "su",
        "local",
        "strokes:su",
        "The mean plus half the deviation of the window's high-contrast pixels.",
        "Thin handwriting on degraded paper.",
        (
            WINDOW,
            Setting(
                "min_edges",
                "int",
                None,
                "High-contrast pixels that a window needs to hold ink. Default: the window's side.",
                1,
                1023 * 1023,
                slider=(1, 200),
            ),
        ),
    ),
    Method(
        "local-otsu",
        "local",
        "window_histograms:local_otsu",
        "Otsu's threshold of each window.",
        "Every window holds both classes. Slow unless step is raised.",
        (
            WINDOW,
            Setting("step", "int", 1, "Solve once for each step x step block.", 1, 64, slider=(1, 16)),
        ),
    ),
    Method(
        "local-median",
        "local",
        "window_histograms:local_median",
        "The window's median, less c.",
        "Like mean, but glints and specks do not move it.",
        (WINDOW, _OFFSET),
    ),
)
