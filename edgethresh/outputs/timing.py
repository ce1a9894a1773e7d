"""A histogram of durations, with fixed buckets so that its memory never grows."""

from bisect import bisect_left
from itertools import accumulate

BOUNDS_MS = (0.1, 0.25, 0.5, 1, 2, 3, 5, 7.5, 10, 15, 20, 33, 50, 75, 100, 250, 500, 1000)


class Timing:
    def __init__(self) -> None:
        self.total_ms = self.longest_ms = 0.0
        self._counts = [0] * (len(BOUNDS_MS) + 1)

    @property
    def mean_ms(self) -> float:
        return self.total_ms / max(1, sum(self._counts))

    def add(self, milliseconds: float) -> None:
        self._counts[bisect_left(BOUNDS_MS, milliseconds)] += 1
        self.total_ms += milliseconds
        self.longest_ms = max(self.longest_ms, milliseconds)

    def cumulative(self) -> list[int]:
        """Returns how many durations were at most each of `BOUNDS_MS`, followed by the total count."""
        return list(accumulate(self._counts))
