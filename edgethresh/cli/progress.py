"""Shows a run on the terminal: a status line or a progress bar while it lasts, and a summary after it."""

import logging
import os
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from edgethresh.cli.file_commands import counted
from edgethresh.service.control import Status
from edgethresh.service.health.logs import printable
from edgethresh.service.service import Service

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.text import Text

log = logging.getLogger(__name__)

_REDRAW_SECONDS = 0.25
_BAR_WIDTH = 24


class StatusLine:
    """A line that is redrawn in place. It appears only on a terminal that is not also showing records."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._live: Any = None
        self._next_draw_at = 0.0

    def __enter__(self) -> "StatusLine":
        shares_screen = "-" in self._service.config.outputs and os.isatty(1)
        if os.isatty(2) and not shares_screen and log.isEnabledFor(logging.INFO):
            from rich.console import Console
            from rich.live import Live

            console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
            self._live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            with suppress(OSError):  # The terminal may have closed.
                self._live.stop()

    def show(self, status: Status) -> None:
        if self._live and time.monotonic() >= self._next_draw_at:
            self._next_draw_at = time.monotonic() + _REDRAW_SECONDS
            with suppress(OSError):
                self._live.update(self._draw(status), refresh=True)

    def _draw(self, status: Status) -> "RenderableType":
        from rich.text import Text

        if status.state == "offline":
            pieces = [Text("offline", "bold red"), Text(printable(status.reason))]
        elif not status.frames:
            pieces = [Text("starting", "yellow"), Text(status.reason)]
        elif total := self._total():
            pieces = [*_progress(status, total), *self._figures(status)]
        else:
            pieces = [Text(status.method, "bold green"), *self._figures(status)]
        line = Text("  ").join(pieces)
        line.truncate(self._live.console.width - 1, overflow="ellipsis")
        return line

    def _total(self) -> int | None:
        source = self._service.loop.watched.source
        limits = (self._service.config.frames, None if source.live else source.length)
        return min(filter(None, limits), default=None)

    def _figures(self, status: Status) -> "list[Text]":
        from rich.text import Text

        latest, live = self._service.loop.latest, self._service.loop.watched.source.live
        dropped = status.dropped + sum(output.dropped for output in status.outputs)
        thresholds = " ".join(f"{t:.4g}" for t in latest.thresholds) if latest else ""
        figures = [
            (f"{status.fps:.1f} fps", ""),
            (f"latency {status.latency_ms:.1f} ms" if live else "", ""),
            (f"threshold {thresholds or 'local'}", ""),
            (f"dropped {dropped}" if live or dropped else "", "yellow" if dropped else ""),
            (f"overruns {status.overruns}" if status.overruns else "", "yellow"),
            ("degraded" if status.degraded else "", "bold yellow"),
            ("output failing" if any(output.problem for output in status.outputs) else "", "bold red"),
        ]
        return [Text(text, style) for text, style in figures if text]


def _progress(status: Status, total: int) -> "list[Text]":
    from rich.text import Text

    total = max(total, status.frames)
    filled = _BAR_WIDTH * status.frames // total
    left = f"{(total - status.frames) / status.fps:.0f} s left" if status.fps else ""
    bar = Text.assemble(("#" * filled, "green"), ("-" * (_BAR_WIDTH - filled), "dim"))
    return [bar, Text(f"{status.frames}/{total}"), Text(left)]


def summarise(service: Service) -> None:
    """Logs the frame count, the mean times and what each output wrote."""
    status, tally = service.status(), service.loop.tally
    if not status.frames:
        return
    seconds = tally.last_at - tally.first_at
    pace = f" in {seconds:.1f} s ({(status.frames - 1) / seconds:.1f} fps)" if seconds else ""
    counts = {"overrun": status.overruns, "reconnect": status.reconnects, "degraded frame": tally.degraded}
    troubles = "".join(f", {counted(number, noun)}" for noun, number in counts.items() if number)
    log.info("%s%s, %d dropped%s.", counted(status.frames, "frame"), pace, status.dropped, troubles)
    latency = f", latency {tally.latency.mean_ms:.2f} ms" if service.loop.watched.source.live else ""
    log.info("On average a frame took %.2f ms%s.", tally.process.mean_ms, latency)
    if lines := [
        f"{output.name}: {output.written} written" + (f", {output.dropped} dropped" if output.dropped else "")
        for output in status.outputs
    ]:
        log.info("%s", "\n".join(lines))
