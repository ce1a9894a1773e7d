"""Numbers taken from a mask, in full-frame coordinates."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Measurements:
    def record(self) -> dict[str, Any]:
        return asdict(self)
