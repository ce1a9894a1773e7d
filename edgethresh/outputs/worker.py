"""A thread for each output, so that a slow or failing one holds up nothing else."""

import logging
import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace

from edgethresh.errors import EdgethreshError
from edgethresh.outputs.output import Output, OutputBusy, OutputGone
from edgethresh.outputs.timing import Timing
from edgethresh.results.result import Result

log = logging.getLogger(__name__)

BACKLOG_BYTES = 12 << 20
"""Of masks that wait for a disk, which stalls now and then."""
MOST_WAITING = 64
FIRST_RETRY_S, LAST_RETRY_S = 0.25, 5.0


class OutputWorker:
    """With `lossless`, `put` waits for room. Otherwise it drops the oldest result that waits.

    An `urgent` output has a robot at its end, for which a late result is worse than none.
    """

    def __init__(self, output: Output, lossless: bool = False, urgent: bool = False, spec: str = "") -> None:
        self.output, self.name = output, output.name
        self.spec = spec or output.name
        """Unlike `name`, it may hold a password."""
        self.lossless, self.urgent = lossless, urgent
        self.fps: float | None = None
        self.written = self.failures = 0
        self.problem = ""
        """Why it is failing now."""
        self.is_gone = False
        self.latency = Timing()
        self._passed_over = self._lost = 0  # two counts, so that each has one thread that writes it
        self._waiting: deque[Result] = deque()
        self._offline_reason: str | None = None
        self._changed = threading.Condition()
        self._is_open = self._is_closing = False
        self._retry_at, self._retry_s = 0.0, FIRST_RETRY_S
        self._thread = threading.Thread(target=self._work, name="edgethresh-output", daemon=True)

    @property
    def dropped(self) -> int:
        return self._passed_over + self._lost

    def start(self, fps: float | None, must_open: bool = True) -> None:
        """Unless `must_open`, an output that cannot open is tried again later."""
        self.fps = fps
        try:
            self.output.open(fps)
            self._is_open = True
        except EdgethreshError as error:
            if must_open:
                raise
            self._fail(error)
        self._thread.start()

    def put(self, result: Result) -> None:
        room = 2 if self.urgent else max(2, min(MOST_WAITING, BACKLOG_BYTES // result.mask.size))
        with self._changed:
            if self.lossless:
                self._changed.wait_for(lambda: len(self._waiting) < room or self._is_closing)
            while not self.lossless and len(self._waiting) >= room:
                self._waiting.popleft()
                self._passed_over += 1
            self._waiting.append(result)
            self._offline_reason = None
            self._changed.notify_all()

    def report_offline(self, reason: str) -> None:
        with self._changed:
            if self.urgent and not self.lossless:
                self.drop_backlog()
            self._offline_reason = reason
            self._changed.notify_all()

    def finish(self) -> None:
        """Write what waits, then close the output. Returns at once."""
        with self._changed:
            self._is_closing = True
            self._changed.notify_all()

    def join(self, seconds: float | None = None) -> bool:
        """After `finish`: whether the output closed in that time."""
        if self._thread.is_alive():
            self._thread.join(seconds)
        return not self._thread.is_alive()

    def drop_backlog(self) -> None:
        with self._changed:
            self._passed_over += len(self._waiting)
            self._waiting.clear()

    def _work(self) -> None:
        while (item := self._take()) is not None:
            if not self._deliver(item) and isinstance(item, Result):
                self._lost += 1
        try:
            self.output.close()
        except Exception as error:
            self._fail(error)

    def _take(self) -> Result | str | None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._offline_reason or self._is_closing)
            if self._waiting:
                self._changed.notify_all()
                return self._waiting.popleft()
            reason, self._offline_reason = self._offline_reason, None
            return None if self._is_closing else reason

    def _deliver(self, item: Result | str) -> bool:
        if self.is_gone or time.monotonic() < self._retry_at:
            return False
        try:
            if not self._is_open:
                self.output.open(self.fps)
                self._is_open = True
            if isinstance(item, str):
                self.output.report_offline(item)
            else:
                self._write(item)
        except OutputBusy as busy:
            return busy.is_by_choice
        except OutputGone:
            self.is_gone = True
        except Exception as error:  # whatever a library throws, the loop and the other outputs go on
            self._fail(error)
        return not self.is_gone and not self.problem

    def _write(self, result: Result) -> None:
        self.output.write(replace(result, latency_ms=_age_ms(result), dropped=result.dropped + self.dropped))
        self.latency.add(_age_ms(result))
        self.written += 1
        if self.problem:
            log.info("%s works again.", self.name)
            self.problem, self._retry_s = "", FIRST_RETRY_S

    def _fail(self, error: Exception) -> None:
        problem = str(error) if isinstance(error, EdgethreshError) else f"{self.name} failed: {error!r}."
        if problem != self.problem:
            log.error("%s", problem, exc_info=log.isEnabledFor(logging.DEBUG))
        self.problem, self._is_open = problem, False
        self.failures += 1
        self._retry_at = time.monotonic() + self._retry_s
        self._retry_s = min(2 * self._retry_s, LAST_RETRY_S)
        with suppress(Exception):
            self.output.close()


def _age_ms(result: Result) -> float:
    return (time.monotonic_ns() - result.captured_ns) / 1e6
