"""Turns signals into events for the main thread."""

import os
import signal
from queue import Empty, SimpleQueue
from types import FrameType
from typing import Any, Literal

Event = Literal["stop", "reload", "ready", "ended"]


class Events:
    """Queues events for the main thread.

    Inside its `with` block, SIGINT and SIGTERM post "stop". SIGHUP posts "reload", or "stop" if the terminal
    has closed. Other threads may post too.
    """

    def __init__(self) -> None:
        self._queue: SimpleQueue[Event] = SimpleQueue()  # only SimpleQueue is safe in a signal handler
        self._had_terminal = os.isatty(2)
        self._previous_handlers: dict[int, Any] = {}

    def __enter__(self) -> "Events":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            self._previous_handlers[number] = signal.signal(number, self._on_signal)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous_handlers.items():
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
