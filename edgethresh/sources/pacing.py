"""The clock of a source that imitates a camera."""

import time

_LONGEST_PAUSE_S = 0.004


class Pacer:
    """Says when each frame is due. It starts at the first question, so opening early skips nothing."""

    def __init__(self, fps: float) -> None:
        self._period_ns = 1e9 / fps
        self._start_ns: int | None = None

    def restart_at(self, number: int) -> None:
        """Make frame `number` due now."""
        self._start_ns = time.monotonic_ns() - round(number * self._period_ns)

    def due_ns(self, number: int) -> int:
        assert self._start_ns is not None, "ask for the newest frame first"
        return self._start_ns + round(number * self._period_ns)

    def newest(self, upcoming: int) -> int:
        """The last frame that is already due, or else `upcoming`."""
        if self._start_ns is None:
            self.restart_at(upcoming)
            return upcoming
        return max(upcoming, int((time.monotonic_ns() - self._start_ns) / self._period_ns))

    def give_way(self, number: int, timeout: float) -> None:
        """Before making a frame that is not due yet, let the last result's readers have the processor."""
        spare = (self.due_ns(number) - time.monotonic_ns()) / 1e9
        if (pause := min(spare / 3, timeout, _LONGEST_PAUSE_S)) > 0:
            time.sleep(pause)

    def wait(self, number: int, timeout: float) -> int | None:
        """Sleep until a frame in hand is due. The time when it was both, or None after `timeout` seconds."""
        now, due = time.monotonic_ns(), self.due_ns(number)
        remaining = (due - now) / 1e9
        if remaining <= 0:
            return now
        time.sleep(max(0.0, min(remaining, timeout)))
        return due if remaining <= timeout else None
