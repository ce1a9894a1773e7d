"""These kernels measure or clean a finished mask."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels.masks import components, filters, moments, morphology, necks, packing
else:
    __getattr__ = submodules(__name__)
