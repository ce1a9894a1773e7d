"""The global methods: each is a function of the histogram."""

from edgethresh.methods.method import Method
from edgethresh.methods.parameter import Parameter

_CLASSES = Parameter("classes", "int", 2, "Number of classes.", 2, 16)


def _level(name: str, default: float, meaning: str) -> Parameter:
    return Parameter(name, "float", default, f"{meaning}, in the input's units.", slider=(0, 255))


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
        (Parameter("tolerance", "float", 0.0, "Stop at a step this small.", 0, 255, slider=(0, 5)),),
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
)
