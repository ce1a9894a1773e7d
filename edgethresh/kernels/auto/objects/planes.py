"""Names the planes of the two grids, where they differ from those of `auto` with no hint."""

from enum import IntEnum
from typing import Any, NamedTuple

from edgethresh.kernels.simd import Value, where


class ObjectCell(IntEnum):
    """The planes of the grid of cells. `Cell.MEAN`, `THRESHOLD` and `SMOOTHING` keep their numbers."""

    MAXIMUM = 0
    MINIMUM = 1
    MEAN = 3
    RANGE = 4
    SCORE = 5
    """The ratio of the cell's height to what the background alone could give. 1 is enough for an object."""


class ObjectPatch(IntEnum):
    """The planes of the grid of patches. Votes are pooled in the first five, as they are in `Patch`."""

    CONDUCTANCE = 0
    VOTES = 1
    VOTERS = 2
    BORDER_WEIGHT = 5
    """The squared step in `OPENED` where that is a border, and almost zero elsewhere."""
    WEIGHTED_FOOT = 6
    WEIGHTED_STEP = 7
    """That weight times the level of the step's low side, and times the step."""
    BASE = 8
    """The lowest mean of its cells, or in a fine pattern the level between the marks."""
    MEAN = 9
    PEAK = 10
    """The highest mean of its cells."""
    RANGE = 11
    """The greatest range of its cells."""
    TEXTURE = 12
    OPENED = 13
    """The morphological opening of `BASE`, which has no small objects."""
    BORDER_VOTE = 14
    LARGE = 15
    """It is above zero in and just around a large object."""
    BACKGROUND = 16
    """The level under all objects. Under a large one it is taken from around it."""
    CLUTTER = 17
    ROUGHNESS = 18
    NEARBY_RANGE = 19
    NEARBY_HEIGHT = 20
    """The greatest range and the greatest height nearby, apart from those of large objects."""
    NOISE_FLOOR = 8
    """The least height that could be an object. It takes the place of `BASE`."""
    SCORE_PER_HEIGHT = 21
    SCORE_PER_PEAK = 22
    RELATIVE_RANGE = 23
    """`NEARBY_RANGE` as a share of the range that a strong object has."""
    MARGIN = 24
    """The least distance from the background to the threshold."""
    FIRST = 25
    SECOND = 26
    THIRD = 27
    """These three hold results that only the next stages need."""
    LINE = 28
    """It is scratch for `filter_windows`."""


class ObjectSearch(NamedTuple):
    """Holds what is known of the whole frame before its background is estimated."""

    is_dark: bool
    noise: float
    """The standard deviation of the noise, in grey levels."""
    low_level: Any
    """A fifth of the cells lie below this level. They are too few to be the background by themselves."""
    radius: int
    """The radius of the opening's window, in patches. An object that can hold the window is large."""


def grey_of(level: Value, search: ObjectSearch) -> Value:
    """Converts a level of the planes to the picture's own grey, or back."""
    return level * where(search.is_dark, -1, 1, "float32") + where(search.is_dark, 255, 0, "float32")
