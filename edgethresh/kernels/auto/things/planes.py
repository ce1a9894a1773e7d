"""The planes of the two grids, where they differ from those without a hint."""

from enum import IntEnum
from typing import NamedTuple

from edgethresh.kernels.simd import Value, where


class Mark(IntEnum):
    """Of cells. `Cell.MEAN`, `THRESHOLD` and `SMOOTHING` keep their places."""

    HIGH = 0
    LOW = 1
    MEAN = 3
    RANGE = 4
    EVIDENCE = 5
    """1 is enough for a thing."""


class Land(IntEnum):
    """Of patches. The first five planes are those that votes are pooled in."""

    VOTES = 1
    RIM = 5
    """How much the step in `OPENED` weighs, where it is sharp."""
    RIM_FOOT = 6
    RIM_STEP = 7
    """That weight times the step's foot, and times its height."""
    BASE = 8
    """The lowest mean, or in a fine pattern what lies between the marks."""
    MEAN = 9
    PEAK = 10
    RANGE = 11
    """The greatest of its cells'."""
    GRAIN = 12
    """The usual range of a cell nearby."""
    OPENED = 13
    """The base without what is narrow."""
    DEPTH = 14
    """How loudly a rim votes; later, the height of a broad thing's rim."""
    BROAD = 15
    """Above zero in and just around a broad thing."""
    GROUND = 16
    """Under all things. That of broad ones is taken from around them."""
    RELIEF = 17
    """The usual rise over the ground nearby."""
    ROUGHNESS = 18
    """Of the ground itself, as in clouds."""
    WIDE_RANGE = 19
    WIDE_RISE = 20
    PER_RISE = 21
    PER_SPOT = 22
    """The evidence that a grey level of each gives."""
    STRENGTH = 23
    LEAST_RISE = 24
    FIRST = 25
    SECOND = 26
    THIRD = 27
    """For what is needed only by the next step."""
    LINE = 28


class Look(NamedTuple):
    is_dark: bool
    noise: float
    grain: float
    """The frame's usual range of a cell."""
    radius: int
    """Of the window that narrow things do not fill, in patches."""


def grey_of(level: Value, look: Look) -> Value:
    """As the picture has it."""
    return level * where(look.is_dark, -1, 1, "float32") + where(look.is_dark, 255, 0, "float32")
