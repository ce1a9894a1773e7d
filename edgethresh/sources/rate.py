"""Measures a stream's frame rate from arrival times, because the rate in its header is often wrong."""

import time
from collections import deque

_OPENING_BURST_S = 0.2
_WINDOW_S, _MIN_SPAN_S = 3.0, 0.5
_MIN_INTERVALS = 2


class RateMeter:
    def __init__(self) -> None:
        self.fps: float | None = None
        """This is None until enough frames have arrived."""
        self._first: float | None = None
        self._arrivals: deque[float] = deque()

    def count_frame(self) -> None:
        now, arrivals = time.monotonic(), self._arrivals
        self._first = self._first or now
        if now - self._first < _OPENING_BURST_S:  # a server may start with a burst of buffered frames
            arrivals.clear()
        arrivals.append(now)
        while len(arrivals) > _MIN_INTERVALS + 1 and now - arrivals[1] > _WINDOW_S:
            arrivals.popleft()
        if len(arrivals) > _MIN_INTERVALS and now - arrivals[0] >= _MIN_SPAN_S:
            self.fps = (len(arrivals) - 1) / (now - arrivals[0])
