"""A camera's YUV frame, left as it came."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias, Union

from edgethresh.kernels.colour.packing import Packing
from edgethresh.lazy import cv2, np

_WIDENING = 255 / 219
_LUMA_STEP = {Packing.YUV: 3, Packing.YUYV: 2}


@dataclass(frozen=True)
class YuvImage:
    """It stands in for a BGR array: it has that shape, and is cropped by a pair of slices."""

    packing: Packing
    planes: tuple[np.ndarray, ...]
    """Each is uint8 (rows, bytes), with adjacent columns."""
    shape: tuple[int, int, int]
    limited: bool
    """Whether luma runs from 16 to 235."""
    matrix: str = "bt601"
    v_first: bool = False
    luma_second: bool = False
    """As in UYVY."""
    row_shift: int = 0
    """1 if two rows share their chroma."""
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
        """Of a whole, planar picture."""
        (width, height), way = size, cv2.INTER_AREA if size[0] < self.shape[1] else cv2.INTER_LINEAR
        sizes = (size, *[(-(-width >> 1), -(-height >> self.row_shift))] * 2)
        planes = (cv2.resize(p, each, interpolation=way) for p, each in zip(self.planes, sizes, strict=True))
        return replace(self, planes=tuple(planes), shape=(height, width, 3))

    def rearranged(self, move: Callable[[np.ndarray], np.ndarray]) -> YuvImage:
        """Of a whole picture. Each pixel first gets its own chroma, so `move` may put it anywhere."""
        (height, width, _), first = self.shape, self.planes[0]
        if self.packing is Packing.YUV:
            triples = first.reshape(height, width, 3)
        else:
            luma, pairs = first, self.planes[-1]
            if self.packing is Packing.YUYV:
                halves = cv2.split(first.reshape(height, -1, 2))
                luma, pairs = halves[::-1] if self.luma_second else halves
            chromas = (
                self.planes[1:]
                if self.packing is Packing.PLANAR
                else cv2.split(pairs[:, : pairs.shape[1] & ~1].reshape(len(pairs), -1, 2))
            )
            triples = cv2.merge(
                [luma[:, :width], *(self._full_size(c) for c in chromas[:: -1 if self.v_first else 1])]
            )
        moved = move(triples)
        shape = (moved.shape[0], moved.shape[1], 3)
        return YuvImage(Packing.YUV, (moved.reshape(len(moved), -1),), shape, self.limited, self.matrix)

    def _full_size(self, chroma: np.ndarray) -> np.ndarray:
        wide = cv2.resize(chroma, None, fx=2, fy=1 << self.row_shift, interpolation=cv2.INTER_NEAREST)
        missing = max(self.shape[1] - wide.shape[1], 0)
        return cv2.copyMakeBorder(wide, 0, 0, 0, missing, cv2.BORDER_REPLICATE)[
            : self.shape[0], : self.shape[1]
        ]

    def luma(self, scratch: Callable[[str], np.ndarray]) -> np.ndarray:
        """Full-range grey: the frame's own memory, or else a scratch plane."""
        (height, width, _), step = self.shape, _LUMA_STEP.get(self.packing, 1)
        grey = self.planes[0][self.top : self.top + height, self.left * step : (self.left + width) * step]
        if step == 1 and not self.limited:
            return grey
        out = scratch("luma")
        if step > 1:
            grey = cv2.extractChannel(grey.reshape(height, width, step), int(self.luma_second), out)
        return widened(grey, 8, out) if self.limited else grey


Image: TypeAlias = Union["np.ndarray", YuvImage]


def widened(image: np.ndarray, bit_depth: int, out: np.ndarray) -> np.ndarray:
    """From 16..235, at that depth, to the full range."""
    wide = cv2.addWeighted(image, _WIDENING, image, 0, -_WIDENING * (16 << bit_depth - 8), out)
    return wide if bit_depth in (8, 16) else np.minimum(wide, (1 << bit_depth) - 1, out=wide)
