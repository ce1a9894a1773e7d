"""Numbers the files of a recording, and deletes the oldest to keep it under a size cap."""

import errno
import logging
import os
import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from edgethresh.errors import EdgethreshError

log = logging.getLogger(__name__)

PARTS_UNDER_CAP = 8
"""A capped recording is cut into this many parts, so deleting the oldest loses only an eighth of it."""

_FREE_SPACE = "Free some space, or set rotate_mb."
_CHOOSE_WRITABLE = "Choose a place this user may write to."
_REMEDIES = {
    errno.ENOSPC: _FREE_SPACE,
    errno.EDQUOT: _FREE_SPACE,
    errno.EFBIG: _FREE_SPACE,
    errno.EACCES: _CHOOSE_WRITABLE,
    errno.EPERM: _CHOOSE_WRITABLE,
    errno.EROFS: "Choose another place. The installed service may write only below /var/lib/edgethresh.",
    errno.EPIPE: "Start the program that reads the pipe again.",
    errno.EIO: "Check the disk and its connection.",
}


@contextmanager
def explaining_failure(name: object) -> Iterator[None]:
    """Turns an `OSError` into an `EdgethreshError` that names the output and a remedy."""
    try:
        yield
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Check that its folder and its disk are still there.")
        raise EdgethreshError(f"Cannot write {name}: {error.strerror or error}. {remedy}") from error


def write_all(descriptor: int, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


class Series:
    """The files in `folder` whose names are `prefix`, a number and `suffix`. It touches no other file."""

    def __init__(
        self, folder: Path, prefix: str, digits: int, suffix: str, overwrite: bool, cap_bytes: int | None
    ) -> None:
        self.folder = folder
        self.cap_bytes = cap_bytes
        self._naming = (prefix, digits, suffix)
        self._pattern = re.compile(f"{re.escape(prefix)}([0-9]{{{digits},18}}){re.escape(suffix)}")
        self._overwrite = overwrite
        self._kept: deque[int] = deque()
        self._kept_bytes = 0

    def path(self, number: int) -> Path:
        prefix, digits, suffix = self._naming
        return self.folder / f"{prefix}{number:0{digits}}{suffix}"

    def number_of(self, name: str) -> int | None:
        found = self._pattern.fullmatch(name)
        return int(found[1]) if found else None

    def check_folder(self) -> None:
        """Creates the folder if needed. A full disk is not an error here, since it may have room later."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
        else:
            if not os.access(self.folder, os.W_OK | os.X_OK):
                raise PermissionError(errno.EACCES, "its folder is read-only")

    def resume(self) -> int:
        """Returns the next unused number. With `overwrite`, it first empties the series."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with os.scandir(self.folder) as entries:
            numbers = sorted(n for entry in entries if (n := self.number_of(entry.name)) is not None)
        self._kept, self._kept_bytes = deque(), 0
        if self._overwrite:
            while numbers:
                self.path(numbers.pop()).unlink(missing_ok=True)
            self._overwrite = False
        for number in numbers:
            self.keep(number)
        return numbers[-1] + 1 if numbers else 0

    def keep(self, number: int) -> None:
        """Counts a finished file towards the cap."""
        if self.cap_bytes:
            self._kept.append(number)
            self._kept_bytes += self._size(number)

    def make_room(self, wanted_bytes: int) -> None:
        """Deletes the oldest files until this many more bytes fit under the cap."""
        while self.cap_bytes and self._kept and self._kept_bytes + wanted_bytes > self.cap_bytes:
            if size := self._size(self._kept[0]):
                self._kept_bytes -= size
                self.path(self._kept.popleft()).unlink(missing_ok=True)
            else:
                self._recount()

    def _recount(self) -> None:
        """Adds up the sizes again, because something else has removed files."""
        with suppress(OSError):
            self.path(self._kept[0]).unlink()  # If it still exists, it is empty.
        self._kept.popleft()
        self._kept = deque(number for number in self._kept if self._size(number))
        self._kept_bytes = sum(map(self._size, self._kept))

    def _size(self, number: int) -> int:
        try:
            return self.path(number).lstat().st_size
        except FileNotFoundError:
            return 0


class Parts(Series):
    """A recording in parts, which are named `run.mkv`, `run.part000001.mkv` and so on."""

    def __init__(self, first: Path, overwrite: bool, cap_bytes: int | None) -> None:
        super().__init__(first.parent, f"{first.stem}.part", 6, first.suffix, overwrite, cap_bytes)
        self.first = first
        self.current: Path | None = None
        self._number: int | None = None
        self._last_size = self._largest_write = 0

    @property
    def is_pipe(self) -> bool:
        """Whether it is a pipe or a device, which is written to directly and never split."""
        return self.first.is_fifo() or self.first.is_char_device()

    def path(self, number: int) -> Path:
        return super().path(number) if number else self.first

    def number_of(self, name: str) -> int | None:
        return 0 if name == self.first.name else super().number_of(name) or None

    def check_folder(self) -> None:
        if not self.is_pipe:
            super().check_folder()

    def begin(self) -> int:
        """Creates the next part, and returns its file descriptor."""
        if self.is_pipe:
            return os.open(self.first, os.O_WRONLY)
        is_first = self._number is None
        if is_first and self.first.is_file() and not self.first.lstat().st_size:
            self.first.unlink()
        self._number = self.resume()
        self._last_size = 0
        path = self.path(self._number)
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        self.current = path
        if is_first and self._number:
            log.warning("Keeping the earlier %s and writing %s. --overwrite replaces it.", self.first, path)
        return descriptor

    def has_room(self, size: int) -> bool:
        """Returns whether the current part may grow beyond `size` bytes, and if so makes room for it."""
        if not self.cap_bytes or self.current is None:
            return True
        self._largest_write, self._last_size = max(self._largest_write, size - self._last_size), size
        if size >= self.cap_bytes / PARTS_UNDER_CAP:
            return False
        self.make_room(self.cap_bytes // PARTS_UNDER_CAP + 3 * self._largest_write)
        return True

    def end(self, descriptor: int, is_empty: bool) -> None:
        """Flushes the current part to the disk and closes it. An empty part is deleted."""
        path, self.current = self.current, None
        try:
            if path and is_empty:
                path.unlink(missing_ok=True)
            elif path:
                os.fsync(descriptor)
        finally:
            os.close(descriptor)
