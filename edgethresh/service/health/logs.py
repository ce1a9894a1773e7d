"""Writes log lines to stderr, in the form that a terminal or journald expects."""

import logging
import os
import re
import sys
import threading
import time
from collections.abc import Callable

_SYSLOG_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4, logging.ERROR: 3}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """Returns `text` with control characters, and characters that cannot be encoded, escaped."""
    return _CONTROL_CHARACTERS.sub(lambda found: ascii(found[0])[1:-1], text)


def _stderr_is_journal() -> bool:
    try:
        stderr = os.fstat(2)
    except OSError:
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stderr.st_dev}:{stderr.st_ino}"


class _StderrHandler(logging.Handler):
    """Looks `sys.stderr` up each time, because a live display replaces it."""

    def __init__(self) -> None:
        super().__init__()
        self._journal = _stderr_is_journal()

    def emit(self, record: logging.LogRecord) -> None:
        text = printable(self.format(record))
        if self._journal:
            priority = _SYSLOG_PRIORITIES.get(record.levelno, 2)
            text = "\n".join(f"<{priority}>{line}" for line in text.splitlines())
        elif record.levelno >= logging.WARNING:
            text = f"{record.levelname.capitalize()}: {text}"
        try:
            sys.stderr.write(text + "\n")
            sys.stderr.flush()
        except (OSError, ValueError):  # A closed terminal must not stop the service.
            pass


class RateLimit(logging.Filter):
    """Lets each logging call through `burst` times in a row, then once every `interval` seconds."""

    def __init__(
        self, burst: int = 10, interval: float = 30.0, clock: Callable[[], float] = time.monotonic
    ) -> None:
        super().__init__()
        self._burst, self._interval, self._clock = burst, interval, clock
        self._calls: dict[tuple[str, int], tuple[float, float, int]] = {}
        """Maps a file and line to its token bucket: tokens left, last use, and messages suppressed."""
        self._lock = threading.Lock()

    def filter(self, record: logging.LogRecord) -> bool:
        call, now = (record.pathname, record.lineno), self._clock()
        with self._lock:
            tokens, last_time, suppressed = self._calls.get(call, (self._burst, now, 0))
            tokens = min(self._burst, tokens + (now - last_time) / self._interval)
            allowed = tokens >= 1
            self._calls[call] = (tokens - 1, now, 0) if allowed else (tokens, now, suppressed + 1)
        if allowed and suppressed:
            record.msg, record.args = f"{record.getMessage()} ({suppressed} more like this not shown)", ()
        return allowed


def start_logging(level: int) -> None:
    """Sends logs to stderr. `level` applies to edgethresh; other libraries show warnings and errors."""
    root = logging.getLogger()
    root.handlers = [handler for handler in root.handlers if not isinstance(handler, _StderrHandler)]
    root.addHandler(_StderrHandler())
    logging.getLogger("edgethresh").setLevel(level)


def limit_log_rate() -> None:
    for handler in logging.getLogger().handlers:
        if isinstance(handler, _StderrHandler) and not handler.filters:
            handler.addFilter(RateLimit())
