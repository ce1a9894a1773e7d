"""A quick look at a whole plane."""

from __future__ import annotations

from edgethresh.lazy import np

_SAMPLES_A_SIDE = 32


def sample_of(plane: np.ndarray) -> np.ndarray:
    """A copy of a thousand or so values, evenly spaced."""
    rows, columns = (max(side // _SAMPLES_A_SIDE, 1) for side in plane.shape)
    return plane[rows // 2 :: rows, columns // 2 :: columns].flatten()
