"""Numba kernels: arrays and scalars in, results into buffers that the caller owns."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels import colour, deep, histogram, line, masks, pointwise, scales, steady, window
else:
    __getattr__ = submodules(__name__)
