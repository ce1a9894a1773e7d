"""The values that one stage passes to the next."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np

    from edgethresh.pictures.scale import Scale
    from edgethresh.results.result import Threshold


@dataclass(slots=True)
class Plane:
    """The working picture as the method sees it."""

    pixels: np.ndarray
    """A uint8 (H, W) array with adjacent columns. It may be the caller's, so nothing writes to it."""
    unprepared: np.ndarray
    """The pixels as they were before preparation."""
    counted: np.ndarray | None = None
    """It is not zero at the pixels that a histogram counts. None counts them all."""
    scale: Scale | None = None
    """The scale by which the input's values became 256 levels, if they had to be mapped."""
    deep_with_holes: np.ndarray | None = None
    """The input's own values, if some of them are NaN or infinite."""
    found_no_strong_edges: bool = False
    """`edges` was to choose the counted pixels, and found none."""
    may_show_more: bool = False
    """Preparation drew on more than `unprepared`, so the pixels may show things that it does not."""


@dataclass(slots=True)
class Mask:
    """A method's answer for the working picture."""

    pixels: np.ndarray
    """A uint8 array of the plane's size. Cleaning changes it in place."""
    plane: Plane
    threshold: Threshold | None = None
    """A global method's threshold, in the units of the input."""
    low_contrast: bool = False
