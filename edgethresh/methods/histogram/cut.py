"""A global method's raw answer."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

_NUDGE = 1 / 32


class Cut(NamedTuple):
    """Rising thresholds on the 256-level scale. A method with no answer returns None in its place."""

    values: tuple[float, ...]
    iterations: int = 0
    details: Mapping[str, float] = MappingProxyType({})
    """Further levels that the method reports."""


def cut_at(threshold: float, iterations: int = 0) -> Cut | None:
    """A kernel's answer as a cut. Kernels give a negative threshold for no answer."""
    return Cut((float(threshold),), iterations) if threshold >= 0 else None


def strictly_rising(thresholds: Iterable[float]) -> tuple[float, ...]:
    """Sorted, with repeats moved apart by so little that no pixel changes sides."""
    rising: list[float] = []
    for threshold in sorted(thresholds):
        rising.append(max(threshold, rising[-1] + _NUDGE) if rising else threshold)
    return tuple(rising)
