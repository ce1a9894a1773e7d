"""These kernels serve the local methods."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels.window import (
        extremes,
        formulas,
        gaussian,
        integral,
        median,
        otsu,
        segments,
        spreads,
        sums,
    )
else:
    __getattr__ = submodules(__name__)
