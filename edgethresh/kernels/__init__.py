"""Numba kernels take arrays and scalars, and write their results into buffers that the caller owns.

Two arguments recur. `first` and `end` give the band of rows to process, with `end` excluded. `flip` is XORed
into each byte of a mask, so 255 inverts it and 0 does not.
"""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels import (
        colour,
        deep,
        features,
        histogram,
        line,
        masks,
        network,
        pointwise,
        scales,
        steady,
        window,
    )
else:
    __getattr__ = submodules(__name__)
