"""The global methods: each is a function of the histogram."""

from edgethresh.methods.method import Method
from edgethresh.methods.parameter import Parameter

GLOBAL_METHODS = (
    Method(
        "otsu",
        "global",
        "clustering:otsu",
        "The cut with the largest between-class variance.",
        "Even light, and objects that fill a fair share of the frame.",
        (Parameter("classes", "int", 2, "Number of classes.", 2, 16),),
    ),
)
