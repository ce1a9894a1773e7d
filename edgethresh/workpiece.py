"""One frame on its way through the steps."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, Any

from edgethresh.state.stream import StreamState

if TYPE_CHECKING:
    import numpy as np

    from edgethresh.kernels.runtime.workspace import Workspace
    from edgethresh.pictures.scale import Scale
    from edgethresh.pictures.yuv import Image
    from edgethresh.results.result import Threshold

Region = tuple[slice, slice]


class Goal(IntEnum):
    """What the caller wants. Each takes the steps of those before it, and more."""

    PLANE = 0
    """One channel, at the input's own depth."""
    GREY = 1
    PREPARED = 2
    THRESHOLD = 3
    MAP = 4
    MASK = 5
    RESULT = 6


@dataclass(slots=True)
class Workpiece:
    image: Image
    """As the caller gave it, but upright and cropped. No step writes to it."""
    plane: Any
    """What the steps so far have made of it. A method gets uint8 (H, W), with adjacent columns."""
    shape: tuple[int, ...]
    """Of the whole frame: (H, W)."""
    workspace: Workspace
    goal: Goal
    answer: Any = None
    """The whole frame's mask or map: the caller's array, or else a new one."""
    state: StreamState = field(default_factory=StreamState)
    bit_depth: int | None = None

    grey: np.ndarray | None = None
    """The plane as it was before preparation."""
    scale: Scale | None = None
    unfilled: np.ndarray | None = None
    """The deep plane, if some of its values are not finite."""
    region: Region | None = None
    """The part of the frame that `plane` and `out` cover, unless that is all of it."""
    counted: np.ndarray | None = None
    """Not zero at the pixels that a histogram counts, unless those are all."""
    found_no_strong_edges: bool = False
    out: np.ndarray = field(default=None)  # type: ignore[arg-type]
    """Laid out like `plane`. uint8 asks for the mask, float32 for the surface T with mask = plane > T."""
    flip: int = 0
    """XORed into a mask: 255 inverts it."""

    found: Threshold | None = None
    low_contrast: bool = False
    is_blank: bool = False
    """Nothing stands above the noise, so nothing is to be measured."""
    frame: np.ndarray | None = None
    measured: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of_mask(cls, mask: np.ndarray) -> Workpiece:
        """As if a method had just made it. For compiling a step's kernels."""
        from edgethresh.kernels.runtime.workspace import Workspace

        return cls(mask, mask, mask.shape, Workspace(), Goal.RESULT, out=mask)

    def scratch(self, name: str, dtype: Any = "uint8") -> np.ndarray:
        """A buffer of the plane's size, which is kept from frame to frame."""
        return self.workspace.buffer(name, self.plane.shape[:2], dtype)

    @property
    def origin(self) -> tuple[int, int]:
        """Where the plane starts in the whole frame: (x, y)."""
        return (self.region[1].start, self.region[0].start) if self.region else (0, 0)
