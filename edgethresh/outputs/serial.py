"""One short line a frame on a serial port, for the microcontroller that drives the motors."""

import errno
import logging
import re
import termios
import time
from contextlib import suppress
from functools import reduce
from operator import xor

import serial

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.outputs.output import Output, OutputBusy
from edgethresh.results.result import Result
from edgethresh.settings.setting import Setting
from edgethresh.settings.url_options import options_of

log = logging.getLogger(__name__)

_BAUD = Setting("baud", "int", 115_200, "Bits a second.", 300, 4_000_000)
_BITS_A_BYTE = 10
_SEQ_WRAP = 10_000
_STUCK_S = 0.5
_PROMPT_S = 0.002
_REMEDIES = {
    errno.EACCES: "Join the dialout group: sudo usermod -aG dialout $USER",
    errno.ENOENT: "Check its cable and its name.",
}


class SerialOutput(Output):
    _port: serial.Serial | None = None

    def __init__(self, spec: str, live: bool = True) -> None:
        self.name, self._live = spec, live
        path, _, query = spec.removeprefix("serial:").partition("?")
        self._path, self._baud = "/" + path.lstrip("/"), options_of("serial", query, (_BAUD,))["baud"]
        if not path.startswith("/") or re.search(r"tty\w*[:@,]\d+$", path):
            raise SettingError(f"{spec} names no serial port. Write it like serial:/dev/ttyUSB0?baud=9600.")
        self._free_at = 0.0
        self._has_warned = False

    def open(self, fps: float | None) -> None:
        try:
            self._port = serial.Serial(self._path, self._baud, write_timeout=_STUCK_S, exclusive=True)
        except (OSError, ValueError, termios.error) as error:
            raise self._failure(error) from None

    def write(self, result: Result) -> None:
        if result.measurements is None and not self._has_warned:
            log.warning("%s has no numbers to send. Set measure, as in --measure blobs.", self.name)
            self._has_warned = True
        self._send(fields_of(result))

    def report_offline(self, reason: str) -> None:
        with suppress(OutputBusy):
            self._send(["OFF"])

    def close(self) -> None:
        if port := self._port:
            time.sleep(min(max(self._free_at - time.monotonic(), 0), _STUCK_S))
            with suppress(EdgethreshError):
                self.report_offline("")
            self._port = None
            with suppress(OSError):
                port.close()

    def _send(self, fields: list[str]) -> None:
        """Only once the last line has left, since a line that waits in a buffer grows stale there."""
        assert self._port, "open the output first"
        body, wait_s = ",".join(fields).encode(), self._free_at - time.monotonic()
        if self._live and wait_s > _PROMPT_S:
            raise OutputBusy
        time.sleep(max(wait_s, 0))
        line = b"$%s*%02X\n" % (body, reduce(xor, body))
        try:
            if self._live and self._port.out_waiting > len(line) // 2:  # a USB device that does not read
                raise OutputBusy
            self._port.write(line)
        except (OSError, termios.error) as error:
            with suppress(OSError, termios.error):
                self._port.reset_output_buffer()
            raise self._failure(error) from None
        self._free_at = time.monotonic() + len(line) * _BITS_A_BYTE / self._baud

    def _failure(self, error: Exception) -> EdgethreshError:
        remedy = _REMEDIES.get(getattr(error, "errno", 0), "Check its cable, and that nothing else uses it.")
        return EdgethreshError(f"Cannot write to {self._path}: {str(error).rpartition('] ')[2]}. {remedy}")


def fields_of(result: Result) -> list[str]:
    """As in docs/robots.md. The target is the largest blob, or else the centroid."""
    found, numbers = (
        result.measurements,
        dict.fromkeys(("x", "y", "area", "yaw", "pitch", "offset", "heading")),
    )
    if found and found.blobs and found.blobs.valid:
        blob = found.blobs.largest[0]
        numbers.update(x=blob.centroid[0], y=blob.centroid[1], area=blob.area, yaw=blob.yaw, pitch=blob.pitch)
    elif found and (centre := found.centroid):
        numbers.update(x=centre.x, y=centre.y, yaw=centre.yaw, pitch=centre.pitch)
    if found and found.line:
        numbers.update(offset=found.line.offset, heading=found.line.heading)
    texts = ["" if n is None else f"{round(n, 1) + 0:.1f}".removesuffix(".0") for n in numbers.values()]
    seq = str(result.seq % _SEQ_WRAP)
    return ["SEE", seq, *texts] if any(texts) else ["NONE", seq]
