"""A thread for each output, so that a slow or failing one holds up nothing else."""

import logging
import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace

from edgethresh.errors import EdgethreshError
from edgethresh.outputs.output import Output, OutputBusy, OutputGone, OutputStalled, OutputUnreachable
from edgethresh.outputs.timing import Timing
from edgethresh.results.result import Result

log = logging.getLogger(__name__)

BACKLOG_BYTES = 12 << 20
"""The most mask data that may wait for a disk, which stalls now and then."""
MAX_BACKLOG = 64
"""The most results that may wait for a disk, however small they are."""
URGENT_BACKLOG = 2
FIRST_RETRY_S, LONGEST_RETRY_S = 0.25, 5.0
BLOCKED_AFTER_S = 5.0
"""An output that has been inside one call for this long is reported as failing."""


class OutputWorker:
    """Queues results for one output, and writes them on a thread of its own.

    Args:
        lossless: When the queue is full, `put` waits for room. Otherwise it drops the oldest result.
        urgent: A program is listening, for which a late result is worse than none. The queue is short.
        spec: The output as the user wrote it. Unlike `name`, it may hold a password.
    """

    def __init__(self, output: Output, lossless: bool = False, urgent: bool = False, spec: str = "") -> None:
        self.output, self.name = output, output.name
        self.spec = spec or output.name
        self.lossless, self.urgent = lossless, urgent
        self.fps: float | None = None
        self.written = self.failures = 0
        self.is_gone = False
        """Whether the reader has left for good."""
        self.latency = Timing()
        # Drops are counted in two places, so that only one thread writes each count.
        self._dropped_from_queue = self._dropped_by_output = 0
        self._queue: deque[Result] = deque()
        self._offline_reason: str | None = None
        self._changed = threading.Condition()
        self._is_open = self._is_closing = False
        self._error = ""
        self._busy_since: float | None = None
        self._retry_at, self._retry_s = 0.0, FIRST_RETRY_S
        self._thread: threading.Thread | None = None

    @property
    def dropped(self) -> int:
        return self._dropped_from_queue + self._dropped_by_output

    @property
    def problem(self) -> str:
        """Why the output is failing now, or an empty string while it works."""
        busy_since = self._busy_since
        if not self._error and busy_since is not None and time.monotonic() - busy_since > BLOCKED_AFTER_S:
            return f"{self.name} has taken no data for over {BLOCKED_AFTER_S:g} s. Check its reader or disk."
        return self._error

    def set_live(self, live: bool) -> None:
        """Follows a change between a live source and a file."""
        self.lossless, self.output.live = not live, live

    @property
    def is_missing_results(self) -> bool:
        """Whether the output is still failing, or lost a result although it must write them all."""
        return bool(self.problem or (self.lossless and self.failures))

    def start(self, fps: float | None, must_open: bool = True) -> None:
        """Opens the output and starts the thread. If it cannot open, `must_open` raises; else it retries."""
        self.fps = fps
        try:
            self.output.open(fps)
            self._is_open = True
        except EdgethreshError as error:
            if must_open and not isinstance(error, OutputUnreachable):
                raise
            self._fail(error)
        self.resume()

    def resume(self) -> None:
        """Undoes `finish`. The output is opened again for the next result."""
        with self._changed:
            self._is_closing = False
        self._thread = threading.Thread(
            target=self._work, args=(self._thread,), name="edgethresh-output", daemon=True
        )
        self._thread.start()

    def put(self, result: Result) -> None:
        room = URGENT_BACKLOG if self.urgent else max(2, min(MAX_BACKLOG, BACKLOG_BYTES // result.mask.size))
        with self._changed:
            if self.lossless:
                self._changed.wait_for(lambda: len(self._queue) < room or self._is_closing)
            while not self.lossless and len(self._queue) >= room:
                self._queue.popleft()
                self._dropped_from_queue += 1
            self._queue.append(result)
            self._offline_reason = None
            self._changed.notify_all()

    def report_offline(self, reason: str) -> None:
        with self._changed:
            if self.urgent and not self.lossless:
                self.drop_backlog()
            self._offline_reason = reason
            self._changed.notify_all()

    def finish(self) -> None:
        """Asks the thread to write what is queued and then close the output. Returns at once."""
        with self._changed:
            self._is_closing = True
            self._changed.notify_all()

    def join(self, seconds: float | None = None) -> bool:
        """Waits after `finish`, and returns whether the output closed in that time."""
        if self._thread:
            self._thread.join(seconds)
        return not (self._thread and self._thread.is_alive())

    def drop_backlog(self) -> None:
        with self._changed:
            self._dropped_from_queue += len(self._queue)
            self._queue.clear()

    def abandon(self) -> None:
        """Reports that the output did not close in time."""
        self._report(f"{self.name} takes no data, so it was left unfinished.")

    def _work(self, earlier_thread: threading.Thread | None) -> None:
        if earlier_thread:  # It may still be inside a call of the output.
            earlier_thread.join()
        while (item := self._take()) is not None:
            self._busy_since = time.monotonic()
            if not self._deliver(item) and isinstance(item, Result):
                self._dropped_by_output += 1
            self._busy_since = None
        self._is_open = False
        try:
            self.output.close()
        except Exception as error:
            self._fail(error)

    def _take(self) -> Result | str | None:
        """Waits for the next result, or the reason why the source is offline. None means close."""
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._offline_reason or self._is_closing)
            if self._queue:
                self._changed.notify_all()
                return self._queue.popleft()
            reason, self._offline_reason = self._offline_reason, None
            return None if self._is_closing else reason

    def _deliver(self, item: Result | str) -> bool:
        """Hands one item to the output, and returns False if it was lost."""
        if self.is_gone or time.monotonic() < self._retry_at:
            return False
        try:
            if not self._is_open:
                self.output.open(self.fps)
                self._is_open = True
                if self.urgent and not self.lossless and (self._queue or self._offline_reason):
                    return False  # Opening can take seconds, and something newer has come meanwhile.
            if isinstance(item, Result):
                self._write(item)
            else:
                self.output.report_offline(item)
                if self.urgent:  # A file is told nothing, so for a file this proves nothing.
                    self._note_success()
        except OutputBusy as busy:
            if busy.is_by_choice:
                self._note_success()
            return busy.is_by_choice
        except OutputGone:
            self.is_gone = True
        except OutputStalled as error:
            self.failures += str(error) != self._error
            self._report(str(error))
        except Exception as error:  # Whatever a library raises, the loop and the other outputs go on.
            self._fail(error)
        return not self.is_gone and not self._error

    def _write(self, result: Result) -> None:
        self.output.write(replace(result, latency_ms=_age_ms(result), dropped=result.dropped + self.dropped))
        self.latency.add(_age_ms(result))
        self.written += 1
        self._note_success()

    def _note_success(self) -> None:
        if self._error:
            log.info("%s works again.", self.name)
            self._error, self._retry_s = "", FIRST_RETRY_S

    def _fail(self, error: Exception) -> None:
        """Closes the output, and sets the time at which to open it again."""
        self._report(str(error) if isinstance(error, EdgethreshError) else f"{self.name} failed: {error!r}.")
        self._is_open = False
        self.failures += 1
        self._retry_at = time.monotonic() + self._retry_s
        self._retry_s = min(2 * self._retry_s, LONGEST_RETRY_S)
        with suppress(Exception):
            self.output.close()

    def _report(self, problem: str) -> None:
        if problem != self._error:
            log.error("%s", problem, exc_info=log.isEnabledFor(logging.DEBUG))
        self._error = problem


def _age_ms(result: Result) -> float:
    return (time.monotonic_ns() - result.captured_ns) / 1e6
