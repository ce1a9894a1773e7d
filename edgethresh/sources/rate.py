"""The rate of a source that sends as it likes. What a stream's header says of it is often wrong."""

import time
from collections import deque

_OPENING_BURST_S = 0.2
_WINDOW_S, _LEAST_SPAN_S = 3.0, 0.5
_FEWEST_GAPS = 2


class RateMeter:
    def __init__(self) -> None:
        self.fps: float | None = None
        """None until enough has come."""
        self._first: float | None = None
        self._arrivals: deque[float] = deque()

    def count_frame(self) -> None:
        now, arrivals = time.monotonic(), self._arrivals
        self._first = self._first or now
        if now - self._first < _OPENING_BURST_S:  # a server may first send what it had kept
            arrivals.clear()
        arrivals.append(now)
        while len(arrivals) > _FEWEST_GAPS + 1 and now - arrivals[1] > _WINDOW_S:
            arrivals.popleft()
        if len(arrivals) > _FEWEST_GAPS and now - arrivals[0] >= _LEAST_SPAN_S:
            self.fps = (len(arrivals) - 1) / (now - arrivals[0])
