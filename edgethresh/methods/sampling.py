"""Samples a plane on a coarse grid, for statistics that need not read every pixel."""

from __future__ import annotations

from functools import lru_cache

from edgethresh.lazy import np

_SAMPLES_PER_SIDE = 32


def sample_of(plane: np.ndarray) -> np.ndarray:
    """Returns a flat copy of about a thousand evenly spaced values."""
    return plane[_lattice(plane.shape)].flatten()


def at_share(ordered: np.ndarray, share: float) -> float:
    """Returns the quantile `share` of a sorted sample. `share` must be under 1."""
    return ordered.item(int(share * ordered.size))


@lru_cache(maxsize=32)
def _lattice(shape: tuple[int, ...]) -> tuple[slice, ...]:
    steps = [max(side // _SAMPLES_PER_SIDE, 1) for side in shape]
    return tuple(slice(step // 2, None, step) for step in steps)
