"""Log lines on stderr, in the form that a terminal or journald expects."""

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
    """`text` with escapes in place of whatever would command a terminal or fail to encode."""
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
        except (OSError, ValueError):  # a terminal that has gone must not stop the service
            pass


class RateLimit(logging.Filter):
    """Lets each logging call through `burst` times in a row, then once every `interval` seconds."""

    def __init__(
        self, burst: int = 10, interval: float = 30.0, clock: Callable[[], float] = time.monotonic
    ) -> None:
        super().__init__()
        self._burst, self._interval, self._clock = burst, interval, clock
        self._calls: dict[tuple[str, int], tuple[float, float, int]] = {}
        self._lock = threading.Lock()

    def filter(self, record: logging.LogRecord) -> bool:
        call, now = (record.pathname, record.lineno), self._clock()
        with self._lock:
            credit, then, held_back = self._calls.get(call, (self._burst, now, 0))
            credit = min(self._burst, credit + (now - then) / self._interval)
            allowed = credit >= 1
            self._calls[call] = (credit - 1, now, 0) if allowed else (credit, now, held_back + 1)
        if allowed and held_back:
            record.msg, record.args = f"{record.getMessage()} ({held_back} more like this not shown)", ()
        return allowed


def start_logging(level: int) -> None:
    """`level` is for edgethresh's own messages; other libraries only warn."""
    root = logging.getLogger()
    root.handlers = [handler for handler in root.handlers if not isinstance(handler, _StderrHandler)]
    root.addHandler(_StderrHandler())
    logging.getLogger("edgethresh").setLevel(level)


def limit_log_rate() -> None:
    for handler in logging.getLogger().handlers:
        if isinstance(handler, _StderrHandler) and not handler.filters:
            handler.addFilter(RateLimit())
