"""The global methods: each is a function of the histogram."""

from edgethresh.methods.method import Method
from edgethresh.settings.setting import Setting

_CLASSES = Setting("classes", "int", 2, "Number of classes.", 2, 16)


def _level(name: str, default: float, meaning: str) -> Setting:
    return Setting(name, "float", default, f"{meaning}, in the input's units.", slider=(0, 255))


GLOBAL_METHODS = (
    Method(
        "fixed",
        "global",
        "manual:fixed",
        "The threshold that you give.",
        "Controlled light and locked exposure.",
        (_level("threshold", 127.0, "White above this"),),
    ),
    Method(
        "band",
        "global",
        "manual:band",
        "White between two thresholds that you give.",
        "Objects of a known middle grey, or a range of depth or temperature.",
        (_level("low", 85.0, "White above this"), _level("high", 170.0, "White up to and including this")),
    ),
    Method(
        "iterative",
        "global",
        "clustering:iterative",
        "Midway between the two class means, repeated until it settles.",
        "Two clear peaks. It lands close to otsu.",
        (Setting("tolerance", "float", 0.0, "Stop at a step this small.", 0, 255, slider=(0, 5)),),
        aliases=("midpoint",),
    ),
    Method(
        "otsu",
        "global",
        "clustering:otsu",
        "The cut with the largest between-class variance.",
        "Even light, and objects that fill a fair share of the frame.",
        (_CLASSES,),
    ),
    Method(
        "median-otsu",
        "global",
        "clustering:median_otsu",
        "Otsu with medians in place of means.",
        "Skewed classes, or glints and dead pixels that pull a mean.",
        (
            Setting(
                "variant",
                "choice",
                "yang",
                "Spread between the medians (yang) or around them (xue).",
                choices=("yang", "xue"),
            ),
        ),
    ),
    Method(
        "triclass",
        "global",
        "clustering:triclass",
        "Otsu, repeated on the levels between the two class means.",
        "Weak objects and fine structure that otsu loses.",
    ),
    Method(
        "otsu-2d",
        "global",
        "clustering:otsu_2d",
        "Otsu on each pixel together with its 3x3 mean.",
        "Noisy pictures of objects wider than a few pixels.",
    ),
    Method(
        "qir",
        "global",
        "shape:qir",
        "Between the foot of the ink's peak, A, and the foot of the paper's, C.",
        "Handwriting, where the ink has a peak of its own.",
        (Setting("z", "float", 0.5, "0 cuts at C and keeps faint strokes; 1 cuts at A.", 0, 1),),
    ),
    Method(
        "quantile",
        "global",
        "shape:quantile",
        "The level at or below which a given share of the pixels lies.",
        "The objects' share of the frame is known.",
        (
            Setting("q", "float", 0.5, "Dark share, for two classes. More classes get equal shares.", 0, 1),
            _CLASSES,
        ),
    ),
    Method(
        "valley",
        "global",
        "shape:valley",
        "The lowest point between two peaks, smoothed until only two are left.",
        "Two clear peaks of very different size.",
    ),
    Method(
        "intermodes",
        "global",
        "shape:intermodes",
        "Midway between two peaks, smoothed until only two are left.",
        "Two clear peaks with a long, flat valley.",
    ),
    Method(
        "min-error",
        "global",
        "clustering:min_error",
        "The cut that best fits two Gaussians.",
        "Classes of very different size or spread.",
        (
            Setting(
                "variant",
                "choice",
                "exhaustive",
                "Try every cut, or iterate from the mean.",
                choices=("exhaustive", "iterative"),
            ),
        ),
    ),
    Method(
        "kapur",
        "global",
        "entropy:kapur",
        "The cut with the largest sum of class entropies.",
        "Small or textured objects on a plain ground.",
    ),
    Method(
        "yen",
        "global",
        "entropy:yen",
        "The cut with the largest entropic correlation.",
        "Like kapur: sparse spots or defects on a plain ground.",
    ),
    Method(
        "tsai",
        "global",
        "shape:tsai",
        "The cut that preserves the first three moments.",
        "Textures and pictures with no clear valley.",
    ),
    Method(
        "huang",
        "global",
        "entropy:huang",
        "The cut that leaves the least fuzziness.",
        "Soft outlines that should stay with the object.",
    ),
    Method(
        "li",
        "global",
        "entropy:li",
        "The cut with the least cross-entropy.",
        "Bright objects of varied brightness on a dark ground.",
    ),
    Method(
        "triangle",
        "global",
        "shape:triangle",
        "The level furthest below the line from the peak to the end of its longer tail.",
        "One large background peak, and faint or few objects.",
    ),
    Method(
        "ght",
        "global",
        "clustering:ght",
        "Minimum error with priors on the classes' spread and size.",
        "Evenly lit scans of documents, for which its defaults were tuned.",
        (
            Setting("nu", "float", 2**29.5, "Weight of tau, in pixels.", 0, 1e100, slider=(0, 2**32)),
            Setting("tau", "float", 2**3.125, "Expected deviation within a class.", 0, 1e6, slider=(0, 64)),
            Setting("kappa", "float", 2**22.25, "Weight of omega, in pixels.", 0, 1e100, slider=(0, 2**24)),
            Setting("omega", "float", 2**-3.25, "Expected dark share.", 0, 1),
            Setting(
                "rescale",
                "bool",
                False,
                "Count every picture as 2 megapixels, so that its size does not matter.",
            ),
        ),
    ),
)
