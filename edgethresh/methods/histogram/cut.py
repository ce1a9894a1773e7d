"""A cut is a global method's raw result: the thresholds at which it splits the histogram."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

_NUDGE = 1 / 32
"""Equal thresholds are moved apart by this many grey levels."""


class Cut(NamedTuple):
    """Holds ascending thresholds on the 256-level scale. A method that finds none returns None instead."""

    values: tuple[float, ...]
    iterations: int = 0
    details: Mapping[str, float] = MappingProxyType({})
    """The method reports these further levels by name."""


def cut_at(threshold: float, iterations: int = 0) -> Cut | None:
    """Wraps a solver's threshold. Returns None for a negative one, which means that none was found."""
    return Cut((float(threshold),), iterations) if threshold >= 0 else None


def strictly_rising(thresholds: Iterable[float]) -> tuple[float, ...]:
    """Sorts the thresholds, and moves equal ones apart by so little that no pixel changes class."""
    rising: list[float] = []
    for threshold in sorted(thresholds):
        rising.append(max(threshold, rising[-1] + _NUDGE) if rising else threshold)
    return tuple(rising)
