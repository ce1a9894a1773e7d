"""These kernels convert a frame from the camera's own colour format to a plane, in one pass."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.kernels.colour import formulas, planes, survey, unpacking
else:
    __getattr__ = submodules(__name__)
