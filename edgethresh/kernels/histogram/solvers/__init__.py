"""These kernels solve for the thresholds of the global methods.

Each takes 256 counts with at least two occupied levels, unless it says otherwise. Sums are float64:
exact for any picture, and safe from overflow for any histogram.
"""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels.histogram.solvers import (
        entropy,
        iteration,
        joint,
        mixtures,
        multilevel,
        otsu,
        peaks,
        qir,
        ranks,
    )
else:
    __getattr__ = submodules(__name__)
