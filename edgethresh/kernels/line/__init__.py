"""These kernels follow a line through a mask by cross-sections, at a cost proportional to its length."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels.line import search, summary, tracing
else:
    __getattr__ = submodules(__name__)
