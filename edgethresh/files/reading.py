"""Read a picture file as a viewer shows it."""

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

# Pillow's name for each format. The content decides which one a file is, never the extension.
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
_REDUCED_RESOLUTION = 1

Resolution = tuple[float, float]


class PictureError(EdgethreshError, OSError):
    """A picture cannot be read or written."""


def is_picture(path: str | os.PathLike[str]) -> bool:
    """Whether the name, in either case, is that of a picture."""
    return Path(path).suffix.lower() in PICTURE_EXTENSIONS


def read_image(path: str | os.PathLike[str]) -> np.ndarray:
    """The picture, or its first page: grey (H, W) or BGR (H, W, 3), as uint8, uint16 or float32.

    It is turned upright, and transparency is laid over white. A file that is missing, damaged, cut short
    or over 200 megapixels raises an `EdgethreshError` that is also an `OSError`.
    """
    with _reading(path), _regular_file(path) as file:
        return _decode(_open(file), file)


def read_pages(path: str | os.PathLike[str]) -> Iterator[np.ndarray]:
    """Each page of a TIFF in turn, as `read_image` gives it. Any other picture is one page."""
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
    """One entry for each page, from the headers alone: its dots per inch, if it states them."""
    with _reading(path), _regular_file(path) as file:
        picture = _open(file)
        return [_resolution(picture) for _ in _visit_pages(picture)]


def _visit_pages(picture: Any) -> Iterator[int]:
    """Seek to each page, passing over the thumbnails that scanners add."""
    yield 0
    if picture.format != "TIFF":
        return
    for page in range(1, picture.n_frames):
        picture.info.pop("dpi", None)  # or a page that states none inherits it
        picture.seek(page)
        if not picture.tag_v2.get(ExifTags.Base.NewSubfileType, 0) & _REDUCED_RESOLUTION:
            yield page
    if _next_page_offset(picture):  # Pillow takes a directory that is cut short for the last one
        raise EOFError


def _next_page_offset(tiff: Any) -> int:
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
    if Path(path).is_fifo():  # opening one would wait for ever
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
    name = os.fspath(path)
    try:
        with strict_and_silent():
            yield
    except Exception as error:  # decoders meet damage with exceptions of every kind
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
