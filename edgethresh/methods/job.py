"""What a method is given for one frame, and what it says of that frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import numpy as np

    from edgethresh.kernels.runtime.workspace import Workspace
    from edgethresh.results.result import Threshold
    from edgethresh.state.stream import StreamState


@dataclass
class Job:
    """One plane to threshold, and the array that takes the answer."""

    plane: np.ndarray
    """The prepared plane: uint8 (H, W), with adjacent columns."""
    out: np.ndarray
    """A uint8 array asks for the mask, and a float32 one for the surface T for which mask = plane > T."""
    workspace: Workspace
    flip: int = 0
    """It is XORed into the mask as that is written, so 255 inverts it without another pass."""
    counted: np.ndarray | None = None
    """It is not zero at the pixels that a histogram counts. None counts them all."""
    found_no_strong_edges: bool = False
    """`edges` was to choose the counted pixels and found none, so the threshold is a fallback."""
    state: StreamState | None = None
    """The stream's memories, or None for a still picture."""
    wants_report: bool = True
    """Without it, a method may skip work that only its report needs."""

    @property
    def wants_surface(self) -> bool:
        return self.out.itemsize > 1

    def scratch(self, name: str, dtype: Any = "uint8") -> np.ndarray:
        """Returns a buffer of the plane's size, which is reused from frame to frame."""
        return self.workspace.buffer(name, self.plane.shape, dtype)


class Report(NamedTuple):
    """What a method learnt about a frame while it made the mask."""

    threshold: Threshold | None = None
    """A global method's threshold, on the plane's scale of 256 levels."""
    low_contrast: bool = False
