"""Writes one line of JSON for each frame, to a file or to standard output."""

import os
from contextlib import suppress
from pathlib import Path

import msgspec

from edgethresh.outputs.output import Output, OutputGone
from edgethresh.outputs.series import Parts, explaining_failure, write_all
from edgethresh.results.result import Result

_STDOUT = 1


def _write_line(descriptor: int, result: Result) -> int:
    """Writes the record and returns its length. Nothing is buffered, so a kill loses nothing."""
    line = msgspec.json.encode(result.record(), enc_hook=lambda scalar: scalar.item()) + b"\n"
    write_all(descriptor, line)
    return len(line)


class RecordFile(Output):
    def __init__(self, name: str, path: Path, overwrite: bool, cap_bytes: int | None, live: bool) -> None:
        self.name = name
        self.series = Parts(path, overwrite, cap_bytes)
        self._descriptor: int | None = None
        self._size = 0

    def open(self, fps: float | None) -> None:
        with explaining_failure(self.name):
            self.series.check_folder()

    def write(self, result: Result) -> None:
        with explaining_failure(self.name):
            if self._descriptor is not None and not self.series.has_room(self._size):
                self.close()
            if self._descriptor is None:
                self._descriptor, self._size = self.series.begin(), 0
                self.series.has_room(0)
            try:
                self._size += _write_line(self._descriptor, result)
            except OSError:
                with suppress(OSError):
                    os.ftruncate(self._descriptor, self._size)  # A full disk may have taken half the line.
                raise

    def close(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            with explaining_failure(self.name):
                self.series.end(descriptor, is_empty=not self._size)


class StandardOutput(Output):
    def __init__(self, name: str, live: bool = True) -> None:
        self.name = name

    def open(self, fps: float | None) -> None:
        pass

    def write(self, result: Result) -> None:
        with explaining_failure("to standard output"):
            try:
                _write_line(_STDOUT, result)
            except BrokenPipeError:
                raise OutputGone from None
