"""Read a picture file as a viewer shows it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from PIL import Image, UnidentifiedImageError

from edgethresh.errors import EdgethreshError
from edgethresh.files.libraries import MAX_PIXELS, strict_and_silent
from edgethresh.files.pixels import shown_pixels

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
    with _reading(path), Path(path).open("rb") as file:
        return _decode(_open(file), file)


def _open(file: BinaryIO, page: int = 0) -> Any:
    Image.init()
    picture = Image.open(file, formats=[name for name in _EXTENSIONS if name in Image.OPEN])
    picture.seek(page)
    return picture


def _decode(picture: Any, file: BinaryIO) -> np.ndarray:
    if picture.width * picture.height > MAX_PIXELS:
        raise Image.DecompressionBombError
    return shown_pixels(picture, lambda: _open(file, picture.tell()))


@contextmanager
def _reading(path: str | os.PathLike[str]) -> Iterator[None]:
    name = os.fspath(path)
    try:
        with strict_and_silent():
            yield
    except Exception as error:  # decoders meet damage with exceptions of every kind
        raise PictureError(f"Cannot read {name}: {_explain(error)}") from error


def _explain(error: Exception) -> str:
    if isinstance(error, Image.DecompressionBombError):
        return f"it has over {MAX_PIXELS // 10**6} megapixels. Scale it down, or cut it into parts."
    if isinstance(error, MemoryError):
        return "there is not enough memory. Scale it down, or cut it into parts."
    if isinstance(error, UnidentifiedImageError):
        return "it is not a picture, or its header is damaged. Save it as PNG, JPEG or TIFF."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror.lower()}. Check the path and its permissions."
    return "it is damaged or cut short. Copy or save it again."
