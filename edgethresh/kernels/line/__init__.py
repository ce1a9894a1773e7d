"""Following a line through a mask, a cross-section at a time. The cost goes with its length."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels.line import search, summary, tracing
else:
    __getattr__ = submodules(__name__)
