"""A global method's raw answer."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple


class Cut(NamedTuple):
    """Rising thresholds on the 256-level scale. A method with no answer returns None in its place."""

    values: tuple[float, ...]
    iterations: int = 0
    details: Mapping[str, float] = MappingProxyType({})
    """Further levels that the method reports."""
