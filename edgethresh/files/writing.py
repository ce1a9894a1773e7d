"""Write pictures so that a file is either whole or absent."""

import io
import os
import secrets
import struct
import zlib
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from edgethresh.errors import SettingError
from edgethresh.files.reading import PictureError

LOSSLESS_EXTENSIONS = (".png", ".tif", ".tiff", ".pbm", ".pgm", ".ppm", ".pnm", ".bmp")


def write_picture(
    path: str | os.PathLike[str], picture: np.ndarray, *, bilevel: bool = False, durable: bool = False
) -> int:
    """Save grey or BGR pixels in the format that the extension names, and return the size in bytes.

    `bilevel` stores a mask of 0 and 255 at one bit a pixel. `durable` is as for `write_atomically`.
    """
    data = encode(picture, Path(path).suffix, bilevel=bilevel)
    try:
        write_atomically(path, data, durable=durable)
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise PictureError(f"Cannot write {path}: {reason}. Check the folder and its free space.") from error
    return len(data)


def write_atomically(path: str | os.PathLike[str], data: bytes, *, durable: bool = False) -> None:
    """Write beside `path`, then rename. `durable` waits for the disk first, which outlasts a power cut."""
    partial = Path(path).with_name(f".edgethresh-{secrets.token_hex(6)}.part")
    try:
        with partial.open("xb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise


def encode(picture: np.ndarray, extension: str = ".png", *, bilevel: bool = False) -> bytes:
    """The bytes of a picture file."""
    extension = extension.lower()
    if bilevel and extension == ".png":
        return _bilevel_png(picture)
    if bilevel and extension in (".pbm", ".pnm"):
        return b"P4\n%d %d\n" % picture.shape[::-1] + np.packbits(picture == 0, axis=1).tobytes()
    if bilevel and extension in (".tif", ".tiff"):
        return _bilevel_tiff(picture)
    if extension == ".pbm" or (extension == ".pgm" and picture.ndim == 3):
        raise SettingError(f"A {extension} file cannot hold these shades. Use .png or .tif.")
    if extension == ".ppm" and picture.ndim == 2:
        picture = cv2.cvtColor(picture, cv2.COLOR_GRAY2BGR)
    done, data = cv2.imencode(extension, picture)
    if not done:
        raise PictureError(f"A {extension} file cannot hold a picture of this size. Use .tif.")
    return data.tobytes()


def _bilevel_png(mask: np.ndarray) -> bytes:
    """Packed by NumPy, which is several times quicker than leaving the bits to libpng."""
    height, width = mask.shape
    rows = np.zeros((height, 1 + (width + 7) // 8), np.uint8)  # each starts with its filter: none
    rows[:, 1:] = np.packbits(mask, axis=1)
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 1, 0, 0, 0, 0),
        b"IDAT" + packer.compress(rows.data) + packer.flush(),
        b"IEND",
    )
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def _bilevel_tiff(mask: np.ndarray) -> bytes:
    file = io.BytesIO()
    packed = np.packbits(mask, axis=1).tobytes()
    Image.frombytes("1", (mask.shape[1], mask.shape[0]), packed).save(file, "TIFF", compression="group4")
    return file.getvalue()
