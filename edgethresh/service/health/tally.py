"""The capture loop's counts and timings, in fixed memory. One thread writes them, and any may read."""

import time
from collections import defaultdict, deque
from collections.abc import Mapping
from statistics import median

from edgethresh.outputs.timing import Timing
from edgethresh.results.result import Result

_RECENT_FRAMES = 240
_RECENT_S = 3.0


class Tally:
    def __init__(self) -> None:
        self.frames = self.overruns = self.degraded = 0
        self.process = Timing()
        self.latency = Timing()
        self.stages: defaultdict[str, Timing] = defaultdict(Timing)
        self.first_at = self.last_at = 0.0
        self._recent: deque[tuple[float, float, float]] = deque(maxlen=_RECENT_FRAMES)

    def add(self, result: Result, stage_ms: Mapping[str, float], is_overrun: bool) -> None:
        self.last_at = time.monotonic()
        self.first_at = self.first_at or self.last_at
        self.frames += 1
        self.overruns += is_overrun
        self.degraded += result.degraded
        self.process.add(result.process_ms)
        self.latency.add(result.latency_ms)
        self.stages["capture"].add(max(0.0, result.latency_ms - result.process_ms))
        for stage, milliseconds in stage_ms.items():
            self.stages[stage].add(milliseconds)
        self._recent.append((self.last_at, result.process_ms, result.latency_ms))

    def recent(self) -> tuple[float, float, float]:
        """Returns the frame rate, median processing time and median latency of the last few seconds."""
        kept = list(self._recent.copy())
        # The last two frames always count, so that a very slow source has a rate too.
        rows = [row for row in kept[:-2] if row[0] > kept[-1][0] - _RECENT_S] + kept[-2:]
        if not rows:
            return 0.0, 0.0, 0.0
        moments, process_ms, latency_ms = zip(*rows, strict=True)
        span = moments[-1] - moments[0]
        return (len(rows) - 1) / span if span else 0.0, median(process_ms), median(latency_ms)

    def forget_recent(self) -> None:
        self._recent.clear()
