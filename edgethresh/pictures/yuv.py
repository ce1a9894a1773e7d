"""A camera's YUV frame, kept in the format in which it came."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, Union

from edgethresh.kernels.colour.packing import Packing
from edgethresh.lazy import cv2, np
from edgethresh.pictures.resizing import resized

_WIDENING = 255 / 219
_LUMA_STEP = {Packing.YUV: 3, Packing.YUYV: 2}


@dataclass(frozen=True)
class YuvImage:
    """A YUV picture that stands in for a BGR array: it has that shape, and a pair of slices crops it."""

    packing: Packing
    planes: tuple[np.ndarray, ...]
    """Each is uint8 (rows, bytes), with adjacent columns."""
    shape: tuple[int, int, int]
    limited: bool
    """Whether luma runs from 16 to 235."""
    matrix: str = "bt601"
    v_first: bool = False
    luma_second: bool = False
    """Whether each pixel's luma follows its chroma, as in UYVY."""
    row_shift: int = 0
    """It is 1 if two rows share their chroma, and otherwise 0."""
    left: int = 0
    top: int = 0

    ndim, itemsize = 3, 1

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1] * 3

    def __getitem__(self, region: tuple[slice, slice]) -> YuvImage:
        rows, columns = region
        shape = (rows.stop - rows.start, columns.stop - columns.start, 3)
        return replace(self, shape=shape, left=self.left + columns.start, top=self.top + rows.start)

    def copy(self) -> YuvImage:
        return replace(self, planes=tuple(plane.copy() for plane in self.planes))

    def scaled(self, size: tuple[int, int]) -> YuvImage:
        """Returns a whole, planar picture at another size. It stays planar."""
        (width, height), way = size, cv2.INTER_AREA if size[0] < self.shape[1] else cv2.INTER_LINEAR
        sizes = (size, *[(-(-width >> 1), -(-height >> self.row_shift))] * 2)
        planes = (cv2.resize(p, each, interpolation=way) for p, each in zip(self.planes, sizes, strict=True))
        return replace(self, planes=tuple(planes), shape=(height, width, 3))

    def resampled(self, size: tuple[int, int]) -> YuvImage:
        """Returns this part of the picture at another size, with its own chroma for each pixel."""
        (height, width, _), (luma, *chromas) = self.shape, self._channels()
        across, down = int(self.packing is not Packing.YUV), self.row_shift
        if (self.left | width) & across or (self.top | height) & down:  # the part splits shared chroma
            chromas = [_full_size(chroma, (len(luma), self.left + width), down) for chroma in chromas]
            across = down = 0

        def part(channel: np.ndarray, across: int, down: int) -> np.ndarray:
            top, left = self.top >> down, self.left >> across
            return resized(channel[top : top + (height >> down), left : left + (width >> across)], size)

        return self._of_triples(cv2.merge([part(luma, 0, 0), *(part(c, across, down) for c in chromas)]))

    def rearranged(self, move: Callable[[np.ndarray], np.ndarray]) -> YuvImage:
        """Moves the pixels of a whole picture. Each first gets its own chroma, so it may go anywhere."""
        height, width, _ = self.shape
        if self.packing is Packing.YUV:
            return self._of_triples(move(self.planes[0].reshape(height, width, 3)))
        luma, *chromas = self._channels()
        chromas = [_full_size(chroma, (height, width), self.row_shift) for chroma in chromas]
        return self._of_triples(move(cv2.merge([luma[:, :width], *chromas])))

    def _channels(self) -> Sequence[np.ndarray]:
        """Returns the whole frame's Y, U and V, each at the size at which it is stored."""
        luma, pairs = self.planes[0], self.planes[-1]
        if self.packing is Packing.YUV:
            return cv2.split(luma.reshape(len(luma), -1, 3))
        if self.packing is Packing.YUYV:
            halves = cv2.split(luma.reshape(len(luma), -1, 2))
            luma, pairs = halves[::-1] if self.luma_second else halves
        if self.packing is Packing.PLANAR:
            chromas: Sequence[np.ndarray] = self.planes[1:]
        else:
            chromas = cv2.split(pairs[:, : pairs.shape[1] & ~1].reshape(len(pairs), -1, 2))
        return luma, *chromas[:: -1 if self.v_first else 1]

    def _of_triples(self, triples: np.ndarray) -> YuvImage:
        shape = (triples.shape[0], triples.shape[1], 3)
        return YuvImage(Packing.YUV, (triples.reshape(len(triples), -1),), shape, self.limited, self.matrix)

    def luma(self, scratch: Callable[[str], np.ndarray]) -> np.ndarray:
        """Returns full-range grey: the frame's own memory if that will do, or else a scratch plane."""
        (height, width, _), step = self.shape, _LUMA_STEP.get(self.packing, 1)
        grey = self.planes[0][self.top : self.top + height, self.left * step : (self.left + width) * step]
        if step == 1 and not self.limited:
            return grey
        out = scratch("luma")
        if step > 1:
            grey = cv2.extractChannel(grey.reshape(height, width, step), int(self.luma_second), out)
        return widened(grey, 8, out) if self.limited else grey


Image: TypeAlias = Union["np.ndarray", YuvImage]


def _full_size(chroma: np.ndarray, shape: tuple[int, int], row_shift: int) -> np.ndarray:
    """Repeats shared chroma, so that each pixel of a picture of that shape has its own."""
    wide = cv2.resize(chroma, None, fx=2, fy=1 << row_shift, interpolation=cv2.INTER_NEAREST)
    missing = max(shape[1] - wide.shape[1], 0)
    return cv2.copyMakeBorder(wide, 0, 0, 0, missing, cv2.BORDER_REPLICATE)[: shape[0], : shape[1]]


def widened(image: np.ndarray, bit_depth: int, out: np.ndarray) -> np.ndarray:
    """Maps video levels (16 to 235 in 8 bits) to the full range of that depth."""
    wide = cv2.addWeighted(image, _WIDENING, image, 0, -_WIDENING * (16 << bit_depth - 8), out)
    return wide if bit_depth in (8, 16) else np.minimum(wide, (1 << bit_depth) - 1, out=wide)
