"""Writes pictures atomically, so that a file is either complete or absent."""

import io
import os
import secrets
import struct
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from PIL import Image, TiffImagePlugin

from edgethresh.errors import SettingError
from edgethresh.files.reading import PictureError, Resolution

TIFF_EXTENSIONS = (".tif", ".tiff")
_METRES_PER_INCH = 0.0254


def write_picture(
    path: str | os.PathLike[str], picture: np.ndarray, *, bilevel: bool = False, durable: bool = False
) -> int:
    """Saves grey or BGR pixels in the format that the extension names, and returns the size in bytes.

    `bilevel` stores a mask of 0 and 255 at one bit a pixel. `durable` is as for `write_atomically`.
    """
    data = encode(picture, Path(path).suffix, bilevel=bilevel)
    save(path, data, durable=durable)
    return len(data)


def save(path: str | os.PathLike[str], data: bytes, *, durable: bool = False) -> None:
    """Creates the folder if needed and calls `write_atomically`. A failure raises `PictureError`."""
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data, durable=durable)
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise PictureError(f"Cannot write {path}: {reason}. Check the folder and its free space.") from error


def write_atomically(path: str | os.PathLike[str], data: bytes, *, durable: bool = False) -> None:
    """Writes a temporary file beside `path`, then renames it.

    With `durable`, the data is flushed to the disk first, so that a power cut cannot leave a partial file.
    """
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


def refuse_to_replace(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Raises `SettingError` if a target is the same file as an input, even through a link."""
    kept = {_identity(path) for path in inputs} - {None}
    for target in targets:
        if _identity(target) in kept:
            raise SettingError(
                f"{target} is an input, and is never replaced. Choose another output.", "output"
            )


def _identity(path: Path) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None


def encode(
    picture: np.ndarray, extension: str = ".png", *, bilevel: bool = False, dpi: Resolution | None = None
) -> bytes:
    """Returns the bytes of a picture file. `dpi` is stored only in PNG and TIFF, for 8-bit pixels."""
    extension = extension.lower()
    if bilevel and extension == ".png":
        return _bilevel_png(picture, dpi)
    if bilevel and extension == ".pbm":
        return b"P4\n%d %d\n" % picture.shape[::-1] + np.packbits(picture == 0, axis=1).tobytes()
    if bilevel and extension in TIFF_EXTENSIONS:
        packed = Image.frombytes("1", (picture.shape[1], picture.shape[0]), np.packbits(picture, 1).tobytes())
        return _encode_by_pillow(packed, "TIFF", dpi, compression="group4")
    if picture.dtype == np.uint8 and (extension in TIFF_EXTENSIONS or (dpi and extension == ".png")):
        shades = Image.fromarray(picture if picture.ndim == 2 else picture[..., ::-1])
        return _encode_by_pillow(
            shades, "PNG" if extension == ".png" else "TIFF", dpi, compression="tiff_lzw"
        )
    done, data = cv2.imencode(extension, picture)
    if not done:
        raise PictureError(f"A {extension} file cannot hold this picture. Use .png or .tif.")
    return data.tobytes()


def join_tiff_pages(pages: Iterable[bytes]) -> bytes:
    """Joins encoded single-page TIFFs into one multi-page TIFF."""
    file = io.BytesIO()
    with TiffImagePlugin.AppendingTiffWriter(file) as writer:
        for page in pages:
            writer.write(page)
            writer.newFrame()
    return file.getvalue()


def _encode_by_pillow(picture: Image.Image, kind: str, dpi: Resolution | None, **options: Any) -> bytes:
    file = io.BytesIO()
    picture.save(file, kind, **options, **({"dpi": dpi} if dpi else {}))
    return file.getvalue()


def _bilevel_png(mask: np.ndarray, dpi: Resolution | None) -> bytes:
    """Encodes a 1-bit PNG. NumPy packs the bits several times faster than libpng does."""
    height, width = mask.shape
    rows = np.zeros((height, 1 + (width + 7) // 8), np.uint8)  # each row starts with filter type 0, none
    rows[:, 1:] = np.packbits(mask, axis=1)
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", width, height, 1, 0, 0, 0, 0)]
    if dpi:
        chunks.append(b"pHYs" + struct.pack(">IIB", *(round(dots / _METRES_PER_INCH) for dots in dpi), 1))
    chunks += [b"IDAT" + packer.compress(rows.data) + packer.flush(), b"IEND"]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
