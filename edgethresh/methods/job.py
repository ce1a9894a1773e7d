"""What a local method is handed: the picture, where its answer goes, threads and scratch memory."""

from dataclasses import dataclass

import numpy as np

from edgethresh.kernels.runtime.workspace import Workspace


@dataclass(slots=True)
class Job:
    grey: np.ndarray
    """uint8 (H, W), with adjacent columns and any row stride."""
    out: np.ndarray
    """Laid out like `grey`. uint8 asks for the mask, float32 for the surface T with mask = grey > T."""
    workspace: Workspace
    flip: int = 0
    """XORed into a mask: 255 inverts it."""
    low_contrast: bool = False
    """Set by a method that finds nothing to separate."""
