"""Writes one PNG for each frame into a folder."""

import logging
from pathlib import Path

from edgethresh.files.writing import encode, write_atomically
from edgethresh.outputs.output import Output
from edgethresh.outputs.series import Series, explaining_failure
from edgethresh.results.result import Result

log = logging.getLogger(__name__)


class PngFolder(Output):
    """A file's number is the frame's `seq`, plus an offset that puts it after the files of earlier runs."""

    def __init__(self, name: str, folder: Path, overwrite: bool, cap_bytes: int | None, live: bool) -> None:
        self.name = name
        self.series = Series(folder, "mask_", 10, ".png", overwrite, cap_bytes)
        self._offset: int | None = None

    def open(self, fps: float | None) -> None:
        with explaining_failure(self.name):
            self.series.check_folder()

    def write(self, result: Result) -> None:
        picture = result.picture()
        data = encode(picture, ".png", bilevel=result.classes == 2 and picture.ndim == 2)
        with explaining_failure(self.name):
            if self._offset is None:
                self._offset = self.series.resume()
                if self._offset:
                    log.warning(
                        "Keeping the earlier masks in %s and going on from %s. --overwrite replaces them.",
                        self.name,
                        self.series.path(self._offset + result.seq).name,
                    )
            self.series.make_room(len(data))
            write_atomically(self.series.path(self._offset + result.seq), data)
            self.series.keep(self._offset + result.seq)
