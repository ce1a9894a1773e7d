"""Uses OpenCV to decode TIFFs whose sample type Pillow lacks, such as float colour and float64."""

import os
from operator import add
from typing import BinaryIO

import cv2
import numpy as np
from PIL import ExifTags, TiffImagePlugin, UnidentifiedImageError

from edgethresh.files.pixels import over_white

BIG_TIFF = (b"II+\0", b"MM\0+")


class UnusualTiff:
    """Wraps a single-page TIFF, and offers the few attributes of a Pillow picture that `reading` uses."""

    format = None

    def __init__(self, file: BinaryIO) -> None:
        file.seek(0)
        header = file.read(8)
        if header[:4] not in TiffImagePlugin.PREFIXES:
            raise UnidentifiedImageError
        tags = TiffImagePlugin.ImageFileDirectory_v2(
            header + (file.read(8) if header[:4] in BIG_TIFF else b"")
        )
        file.seek(tags.next)
        tags.load(file)
        if tags.next:  # the file has further pages, which would be lost
            raise UnidentifiedImageError
        self.width, self.height = tags[ExifTags.Base.ImageWidth], tags[ExifTags.Base.ImageLength]
        starts = tags.get(ExifTags.Base.StripOffsets) or tags[ExifTags.Base.TileOffsets]
        sizes = tags.get(ExifTags.Base.StripByteCounts) or tags[ExifTags.Base.TileByteCounts]
        # The file is truncated, and OpenCV 4 would print its own error.
        if max(map(add, starts, sizes)) > file.seek(0, os.SEEK_END):
            raise EOFError
        self.info: dict[str, object] = {}
        self._file = file
        self._channels = tags.get(ExifTags.Base.SamplesPerPixel, 1)
        self._planar = self._channels > 1 and tags.get(ExifTags.Base.PlanarConfiguration, 1) != 1

    def seek(self, page: int) -> None:
        """Does nothing, because there is only one page."""

    def pixels(self) -> np.ndarray:
        if self._planar or self._channels not in (1, 3, 4):  # OpenCV would garble them
            raise UnidentifiedImageError
        self._file.seek(0)
        pixels = cv2.imdecode(np.frombuffer(self._file.read(), np.uint8), cv2.IMREAD_UNCHANGED)
        if pixels is None:
            raise UnidentifiedImageError
        return over_white(pixels if pixels.dtype in (np.uint8, np.uint16) else pixels.astype(np.float32))
