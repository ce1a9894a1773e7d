"""The byte layouts of a row of colour pixels. Importing this module does not load Numba."""

from enum import IntEnum


class Packing(IntEnum):
    """The order of a row's bytes. The first two belong to colour arrays, and the rest to YUV frames."""

    BGR = 0
    BGRA = 1
    YUV = 2
    """Three bytes for each pixel."""
    YUYV = 3
    """Four bytes for two pixels, in any of the four orders."""
    NV12 = 4
    """A plane of luma, and one with both chromas for each two pixels."""
    PLANAR = 5
