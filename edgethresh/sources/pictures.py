"""Presents a picture, the pages of a TIFF or a folder of pictures as a `Recording`."""

import logging
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from edgethresh.errors import SettingError
from edgethresh.files.reading import PictureError, is_picture, page_resolutions, read_image, read_pages
from edgethresh.settings.of_sources import SourceSettings
from edgethresh.sources.playback import LazyFrame, Playback

log = logging.getLogger(__name__)


def is_still(path: Path) -> bool:
    """Returns whether a file is a picture, and not a video or an animated GIF."""
    if path.suffix.lower() != ".gif":
        return is_picture(path)
    try:
        with Image.open(path, formats=["GIF"]) as picture:
            return not getattr(picture, "is_animated", False)
    except Exception:  # reading it as a picture will say what is wrong
        return True


class Pictures:
    fps: float | None = None
    bit_depth: int | None = None
    still = True
    timestamp: float | None = None

    def __init__(self, path: Path) -> None:
        self._is_folder = path.is_dir()
        self._paths = _pictures_in(path) if self._is_folder else [path]
        self._single_picture: np.ndarray | None = None
        self._warned_about: set[Path] = set()
        self.length: int | None = len(self._paths)
        self.name = str(path)
        count = f"{self.length} picture{'' if self.length == 1 else 's'}"
        self.description = f"{path} ({count})" if self._is_folder else self.name

    def open(self) -> Iterator[LazyFrame]:
        if self._is_folder:
            return (partial(self._read, path) for path in self._paths)
        if self._single_picture is None:
            self.length = len(page_resolutions(self._paths[0]))
            if self.length > 1:
                return (partial(_already_decoded, page) for page in read_pages(self._paths[0]))
            self._single_picture = read_image(self._paths[0])
        return iter([partial(_already_decoded, self._single_picture)])

    def close(self) -> None:
        pass

    def _read(self, path: Path, needs_colour: bool) -> np.ndarray | None:
        try:
            return read_image(path)
        except PictureError as error:
            if path not in self._warned_about:
                log.warning("%s", error)
                self._warned_about.add(path)
            return None


def _already_decoded(picture: np.ndarray, needs_colour: bool) -> np.ndarray:
    return picture


def _pictures_in(folder: Path) -> list[Path]:
    try:
        paths = [path for path in folder.iterdir() if is_picture(path) and not path.name.startswith(".")]
        paths = [path for path in paths if path.is_file()]
    except OSError as error:
        raise SettingError(f"Cannot list {folder}: {str(error.strerror).lower()}.", "source") from None
    if not paths:
        raise SettingError(
            f"{folder} holds no pictures. Name the folder that holds them, or a video.", "source"
        )
    return sorted(paths, key=_natural_order)


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """Returns a sort key by which frame2 comes before frame10."""
    parts = re.split(r"([0-9]+)", path.stem.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name


def play(name: str, settings: SourceSettings) -> Playback:
    return Playback(Pictures(Path(name)), settings)
