"""A quick look at a whole plane."""

from __future__ import annotations

from functools import lru_cache

from edgethresh.lazy import np

_SAMPLES_A_SIDE = 32


def sample_of(plane: np.ndarray) -> np.ndarray:
    """A copy of a thousand or so values, evenly spaced."""
    return plane[_lattice(plane.shape)].flatten()


def at_share(ordered: np.ndarray, share: float) -> float:
    """The value that this share of a sorted sample comes before."""
    return ordered.item(int(share * ordered.size))


@lru_cache(maxsize=32)
def _lattice(shape: tuple[int, ...]) -> tuple[slice, ...]:
    steps = [max(side // _SAMPLES_A_SIDE, 1) for side in shape]
    return tuple(slice(step // 2, None, step) for step in steps)
