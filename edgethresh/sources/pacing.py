"""Paces a recording or the demo, so that its frames arrive as a camera's would."""

import time

_LONGEST_PAUSE_S = 0.004


class Pacer:
    """Computes when each frame is due.

    The clock starts at the first call of `newest`, so opening a source early skips nothing.
    """

    def __init__(self, fps: float) -> None:
        self._period_ns = 1e9 / fps
        self._start_ns: int | None = None

    def restart_at(self, number: int) -> None:
        """Makes frame `number` due now."""
        self._start_ns = time.monotonic_ns() - round(number * self._period_ns)

    def due_ns(self, number: int) -> int:
        assert self._start_ns is not None, "ask for the newest frame first"
        return self._start_ns + round(number * self._period_ns)

    def newest(self, upcoming: int) -> int:
        """Returns the number of the last frame that is already due, and at least `upcoming`."""
        if self._start_ns is None:
            self.restart_at(upcoming)
            return upcoming
        return max(upcoming, int((time.monotonic_ns() - self._start_ns) / self._period_ns))

    def yield_cpu(self, number: int, timeout: float) -> None:
        """Sleeps briefly before a frame that is not yet due, so that the last result's consumers can run."""
        spare = (self.due_ns(number) - time.monotonic_ns()) / 1e9
        if (pause := min(spare / 3, timeout, _LONGEST_PAUSE_S)) > 0:
            time.sleep(pause)

    def wait(self, number: int, timeout: float) -> int | None:
        """Sleeps until frame `number`, which is already decoded, is due.

        Returns the time in nanoseconds at which it was both decoded and due, or None after `timeout` seconds.
        """
        now, due = time.monotonic_ns(), self.due_ns(number)
        remaining = (due - now) / 1e9
        if remaining <= 0:
            return now
        time.sleep(max(0.0, min(remaining, timeout)))
        return due if remaining <= timeout else None
