"""Signals as messages for the main thread."""

import os
import signal
from queue import Empty, SimpleQueue
from types import FrameType
from typing import Any, Literal

Event = Literal["stop", "reload", "ready", "ended"]


class Events:
    """While it is entered, SIGINT and SIGTERM post "stop" and SIGHUP "reload". Threads may post too."""

    def __init__(self) -> None:
        self._queue: SimpleQueue[Event] = SimpleQueue()  # the one queue that a signal handler may use
        self._had_terminal = os.isatty(2)
        self._earlier: dict[int, Any] = {}

    def __enter__(self) -> "Events":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            self._earlier[number] = signal.signal(number, self._on_signal)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._earlier.items():
            signal.signal(number, handler)

    def post(self, event: Event) -> None:
        self._queue.put(event)

    def wait(self, seconds: float) -> Event | None:
        try:
            return self._queue.get(timeout=seconds)
        except Empty:
            return None

    def _on_signal(self, number: int, _: FrameType | None) -> None:
        terminal_closed = self._had_terminal and not os.isatty(2)
        self.post("reload" if number == signal.SIGHUP and not terminal_closed else "stop")
