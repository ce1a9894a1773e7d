"""Sends one short line for each frame to a serial port, for the microcontroller that drives the motors."""

import logging
import os
import re
import time
from contextlib import suppress

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.outputs.output import Output, OutputBusy, OutputStalled
from edgethresh.outputs.serial.lines import OFF_LINE, encode_result
from edgethresh.outputs.serial.port import POLL_S, Port
from edgethresh.results.result import Result
from edgethresh.settings.setting import Setting
from edgethresh.settings.url_options import options_of

log = logging.getLogger(__name__)

BOOT_SILENCE_S = 2.0
"""How long nothing is sent after the port opens.

Opening a port resets an Arduino. The Mega 2560's bootloader restarts its timeout at every byte that it
receives, so without this silence its sketch would never start.
"""
STALLED_AFTER_S = 1.0
"""With a live source, a port that has refused lines for this long is reported as failing."""
FILE_STALLED_AFTER_S = 30.0
"""The same for a file, whose lines wait until then."""

_BAUD = Setting("baud", "int", 115_200, "The port's speed, in bits a second.", 300, 4_000_000)
_BITS_PER_BYTE = 10  # 8N1 has a start bit, eight data bits and a stop bit.
_LONGEST_LIVE_WAIT_S = 0.002
_CLOSE_TIMEOUT_S = 0.5


class SerialOutput(Output):
    """Sends a line only once the one before has left, because a line that waits in a buffer grows stale."""

    def __init__(self, spec: str, live: bool = True) -> None:
        self.name, self.live = spec, live
        path, _, query = spec.removeprefix("serial:").partition("?")
        self._path, self._baud = "/" + path.lstrip("/"), options_of("serial", query, (_BAUD,))["baud"]
        if not path.startswith("/") or re.search(r"tty\w*[:@,]\d+$", path):
            raise SettingError(f"{spec} names no serial port. Write it like serial:/dev/ttyUSB0?baud=9600.")
        self.resource = os.path.realpath(self._path)
        self._port: Port | None = None
        self._idle_at = 0.0
        """When the last line will have left the port."""
        self._refused_since: float | None = None
        self._has_warned = False

    def open(self, fps: float | None) -> None:
        self.resource = os.path.realpath(self._path)  # After a replug, a link may point to another port.
        self._port, self._refused_since = Port(self._path, self._baud), None
        self.ready_at = self._idle_at = time.monotonic() + BOOT_SILENCE_S

    def write(self, result: Result) -> None:
        if result.measurements is None and not self._has_warned:
            log.warning("%s has no numbers to send. Set measure, as in --measure blobs.", self.name)
            self._has_warned = True
        self._send(encode_result(result))

    def report_offline(self, reason: str) -> None:
        self._send(OFF_LINE)

    def close(self) -> None:
        port, self._port = self._port, None
        if port is None:
            return
        if time.monotonic() >= self.ready_at:
            with suppress(EdgethreshError):
                self._wait_until_idle()
                self._send_by(time.monotonic() + _CLOSE_TIMEOUT_S, port, OFF_LINE)
                self._wait_until_idle()
                port.drain(_CLOSE_TIMEOUT_S)
        port.close()

    def _send(self, line: bytes) -> None:
        assert self._port, "open the output first"
        if self.live and self._idle_at - time.monotonic() > _LONGEST_LIVE_WAIT_S:
            raise OutputBusy
        self._wait_until_idle()
        refused_since = self._refused_since or time.monotonic()
        stalled_at = refused_since + (STALLED_AFTER_S if self.live else FILE_STALLED_AFTER_S)
        is_sent = self._send_by(0 if self.live else stalled_at, self._port, line)
        self._refused_since = None if is_sent else refused_since
        if is_sent:
            return
        if time.monotonic() < stalled_at:
            raise OutputBusy
        # The port stays open, because reopening it would reset the board.
        raise OutputStalled(
            f"Cannot write to {self._path}: the board does not read. Check that its program reads this port."
        )

    def _send_by(self, deadline: float, port: Port, line: bytes) -> bool:
        """Offers the line at least once, and until the deadline. Returns whether the port took it."""
        while not port.offer(line):
            if time.monotonic() >= deadline:
                return False
            time.sleep(POLL_S)
        self._idle_at = time.monotonic() + len(line) * _BITS_PER_BYTE / self._baud
        return True

    def _wait_until_idle(self) -> None:
        time.sleep(max(0, self._idle_at - time.monotonic()))
