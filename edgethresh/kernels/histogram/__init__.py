"""Kernels of the global methods: choosing pixels, counting them, and solving for a threshold."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels.histogram import counting, edges, solvers, stripes
else:
    __getattr__ = submodules(__name__)
