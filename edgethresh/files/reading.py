"""Reads a picture file as an image viewer would show it."""

import errno
import os
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from edgethresh.errors import EdgethreshError
from edgethresh.files.libraries import MAX_PIXELS, strict_and_silent
from edgethresh.files.pixels import shown_pixels
from edgethresh.files.unusual_tiff import BIG_TIFF, UnusualTiff

# The keys are Pillow's names for the formats. A file's content decides its format, never its extension.
_EXTENSIONS = {
    "PNG": (".png",),
    "JPEG": (".jpg", ".jpeg", ".jpe", ".jfif"),
    "TIFF": (".tif", ".tiff"),
    "BMP": (".bmp",),
    "PPM": (".pbm", ".pgm", ".ppm", ".pnm"),
    "WEBP": (".webp",),
    "GIF": (".gif",),
    "JPEG2000": (".jp2", ".j2k"),
    "AVIF": (".avif",),
    "TGA": (".tga",),
}
PICTURE_EXTENSIONS = frozenset(extension for group in _EXTENSIONS.values() for extension in group)
_VIDEOS = (".avi", ".h264", ".m4v", ".mjpeg", ".mkv", ".mov", ".mp4", ".mpg", ".ts", ".webm", ".wmv")
_REDUCED_RESOLUTION = 1  # the bit of TIFF's NewSubfileType that marks a thumbnail

Resolution = tuple[float, float]
"""The horizontal and vertical resolution are in dots per inch."""


class PictureError(EdgethreshError, OSError):
    """A picture cannot be read or written."""


def is_picture(path: str | os.PathLike[str]) -> bool:
    """Returns whether the path has a picture's extension, in upper or lower case."""
    return Path(path).suffix.lower() in PICTURE_EXTENSIONS


def read_image(path: str | os.PathLike[str]) -> np.ndarray:
    """Reads a picture, or its first page, as grey (H, W) or BGR (H, W, 3) in uint8, uint16 or float32.

    The EXIF orientation is applied, and transparency is laid over white. A file that is missing, damaged,
    truncated or over 200 megapixels raises an `EdgethreshError` that is also an `OSError`.
    """
    with _reading(path), _regular_file(path) as file:
        return _decode(_open(file), file)


def read_pages(path: str | os.PathLike[str]) -> Iterator[np.ndarray]:
    """Yields each page of a TIFF as `read_image` would return it. Other formats have one page."""
    with ExitStack() as closing:
        with _reading(path):
            file = closing.enter_context(_regular_file(path))
            picture = _open(file)
            pages = list(_visit_pages(picture))
        for page in pages:
            with _reading(path):
                picture.seek(page)
                pixels = _decode(picture, file)
            yield pixels


def page_resolutions(path: str | os.PathLike[str]) -> list[Resolution | None]:
    """Returns each page's resolution, or None where it states none. Only the headers are read."""
    with _reading(path), _regular_file(path) as file:
        picture = _open(file)
        return [_resolution(picture) for _ in _visit_pages(picture)]


def _visit_pages(picture: Any) -> Iterator[int]:
    """Seeks to each page and yields its index, skipping the thumbnails that scanners add."""
    yield 0
    if picture.format != "TIFF":
        return
    for page in range(1, picture.n_frames):
        picture.info.pop("dpi", None)  # otherwise a page that states no resolution inherits the last
        picture.seek(page)
        if not picture.tag_v2.get(ExifTags.Base.NewSubfileType, 0) & _REDUCED_RESOLUTION:
            yield page
    if _next_page_offset(picture):  # Pillow mistakes a truncated directory for the last one
        raise EOFError


def _next_page_offset(tiff: Any) -> int:
    """Reads the pointer to the next TIFF directory, which is 0 after the last page."""
    order = "<" if tiff.tag_v2.prefix == b"II" else ">"
    tiff.fp.seek(0)
    count, entry_size, offset = ("Q", 20, "Q") if tiff.fp.read(4) in BIG_TIFF else ("H", 12, "I")

    def read(kind: str) -> int:
        return struct.unpack(order + kind, tiff.fp.read(struct.calcsize(order + kind)))[0]

    tiff.fp.seek(tiff.tag_v2.offset)
    tiff.fp.seek(read(count) * entry_size, os.SEEK_CUR)
    return read(offset)


def _resolution(picture: Any) -> Resolution | None:
    with suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
        across, down = map(float, picture.info["dpi"])
        if 1 < across < 1e6 and 1 < down < 1e6:  # Pillow reports 1 where a TIFF states none
            return across, down
    return None


def _regular_file(path: str | os.PathLike[str]) -> BinaryIO:
    if Path(path).is_fifo():  # opening a pipe would block until something writes to it
        raise OSError(errno.ESPIPE, "it is a pipe, not a file")
    return Path(path).open("rb")


def _open(file: BinaryIO, page: int = 0) -> Any:
    Image.init()
    try:
        picture = Image.open(file, formats=[name for name in _EXTENSIONS if name in Image.OPEN])
    except UnidentifiedImageError:
        return UnusualTiff(file)
    picture.seek(page)
    return picture


def _decode(picture: Any, file: BinaryIO) -> np.ndarray:
    if picture.width * picture.height > MAX_PIXELS:
        raise Image.DecompressionBombError
    if isinstance(picture, UnusualTiff):
        return picture.pixels()
    return shown_pixels(picture, lambda: _open(file, picture.tell()))


@contextmanager
def _reading(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turns any failure of the decoders into a `PictureError` that names the file and a remedy."""
    name = os.fspath(path)
    try:
        with strict_and_silent():
            yield
    except Exception as error:  # decoders raise exceptions of every kind for a damaged file
        if Path(name).suffix.lower() in _VIDEOS:
            raise PictureError(
                f"{name} is a video. For its masks, use: edgethresh run {name} -o masks/"
            ) from None
        raise PictureError(f"Cannot read {name}: {_explain(error)}") from error


def _explain(error: Exception) -> str:
    if isinstance(error, Image.DecompressionBombError):
        return f"it has over {MAX_PIXELS // 10**6} megapixels. Scale it down, or cut it into parts."
    if isinstance(error, MemoryError):
        return "there is not enough memory. Scale it down, or cut it into parts."
    if isinstance(error, UnidentifiedImageError):
        return "it is cut short, or not a known kind of picture. Save it again as PNG, JPEG or TIFF."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror.lower()}. Check the path and its permissions."
    return "it is damaged or cut short. Copy or save it again."
