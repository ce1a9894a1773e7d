"""These kernels serve the global methods: they choose pixels, count them and solve for a threshold."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels.histogram import counting, edges, solvers, stripes
else:
    __getattr__ = submodules(__name__)
