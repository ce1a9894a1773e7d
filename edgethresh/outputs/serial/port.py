"""An open serial port that sends whole lines without blocking, and discards whatever it receives."""

import logging
import os
import select
import termios
import threading
import time
from contextlib import suppress

import serial

from edgethresh.outputs.serial.faults import explain_failure, explain_open_failure, is_kernel_console

log = logging.getLogger(__name__)

POLL_S = 0.001
"""The time between two tries on a port that is full."""

_READ_PAUSE_S = 0.005  # It limits how often a talkative board takes the GIL from the capture loop.
_READ_BYTES = 4096  # This is the size of the kernel's input buffer for a terminal.

_cut_short: set[str] = set()
"""The ports that were closed in the middle of a line. Their next line starts with a line feed."""


class Port:
    """Its methods raise an `EdgethreshError` if the port fails."""

    def __init__(self, path: str, baud: int) -> None:
        self._path = path
        try:
            self._serial = serial.Serial(path, baud, exclusive=True)
        except (OSError, ValueError, termios.error) as error:
            raise explain_open_failure(path, baud, error) from None
        if is_kernel_console(path):
            log.warning("%s is also the kernel's console, whose messages will mix with the lines.", path)
        self._unsent = b"\n" if path in _cut_short else b""
        """The rest of a line of which the port took only a part."""
        self._stop_reading = os.eventfd(0)
        self._reader = threading.Thread(target=self._discard_input, name="edgethresh-serial", daemon=True)
        self._reader.start()

    def offer(self, line: bytes) -> bool:
        """Starts to send `line` and returns True, unless earlier lines are still held up."""
        self._unsent = self._write(self._unsent)
        if self._unsent or self._queued_bytes() > len(line) // 2:
            return False
        rest = self._write(line)
        if rest == line:
            return False
        self._unsent = rest
        return True

    def drain(self, seconds: float) -> None:
        """Waits at most this long for everything to be sent."""
        deadline = time.monotonic() + seconds
        while (self._unsent or self._queued_bytes()) and time.monotonic() < deadline:
            time.sleep(POLL_S)
            self._unsent = self._write(self._unsent)

    def close(self) -> None:
        os.eventfd_write(self._stop_reading, 1)
        self._reader.join()
        os.close(self._stop_reading)
        _cut_short.discard(self._path)
        if self._unsent:
            _cut_short.add(self._path)
        with suppress(OSError, termios.error):
            if self._serial.out_waiting:  # The kernel would hold up the close for 30 s to send it.
                _cut_short.add(self._path)
                self._serial.reset_output_buffer()
        with suppress(OSError):
            self._serial.close()

    def _write(self, data: bytes) -> bytes:
        """Returns what the port did not take. pyserial's own `write` does not say that after a timeout."""
        try:
            return data and data[os.write(self._serial.fileno(), data) :]
        except BlockingIOError:
            return data
        except OSError as error:
            raise explain_failure(self._path, error) from None

    def _queued_bytes(self) -> int:
        try:
            return self._serial.out_waiting
        except OSError as error:
            raise explain_failure(self._path, error) from None

    def _discard_input(self) -> None:
        """A board with native USB blocks in its `print`, and so stops steering, unless the host reads."""
        descriptor, events = self._serial.fileno(), select.poll()
        events.register(descriptor, select.POLLIN)
        events.register(self._stop_reading, select.POLLIN)
        # Any other event is the request to stop, or an unplug, which the next write reports.
        while events.poll() == [(descriptor, select.POLLIN)]:
            received = b""
            with suppress(OSError):
                received = os.read(descriptor, _READ_BYTES)
            if len(received) < _READ_BYTES // 2:
                time.sleep(_READ_PAUSE_S)
