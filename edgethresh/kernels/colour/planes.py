"""A formula over a whole colour picture, and a look at some of its pixels."""

from functools import lru_cache
from typing import Any

import numpy as np

from edgethresh.kernels.colour.unpacking import FRACTION_BITS, Layout, Matrix, rows_shape, unpack_row
from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.runtime.workspace import CACHE_LINE, Workspace
from edgethresh.kernels.simd import BLOCK, Row, blocks, maximum, minimum, routine
from edgethresh.yuv import Image, Packing, YuvImage

_RED_AND_BLUE_SHARES = {"bt601": (0.299, 0.114), "bt709": (0.2126, 0.0722), "bt2020": (0.2627, 0.0593)}
_SHARE_SCALES = (511 << 22) // np.arange(3 * (255 + 8) + 1).clip(1) + 1
"""511 over each sum of three channels, in fixed point."""


class Colours:
    """A colour picture as the kernels read it: YUV, or uint8 with three or four channels."""

    def __init__(
        self, image: Image, workspace: Workspace, order: str = "bgr", name: str = "colour rows"
    ) -> None:
        """Pictures of different widths need a `name` each for their scratch memory."""
        self._name = name
        self.shape, self._workspace = image.shape[:2], workspace
        self._blue = 2 if order == "rgb" and not isinstance(image, YuvImage) else 0
        if isinstance(image, YuvImage):
            shifts = image.row_shift, 8 * image.luma_second
            layout = Layout(int(image.packing), image.shape[1], image.left, image.top, *shifts)
            matrix = _matrix(image.matrix, image.limited, image.v_first)
            self._planes = image.planes[0], image.planes[len(image.planes) // 2], image.planes[-1]
            self._form = layout, matrix
            return
        height, width, channels = image.shape
        if image.strides[1:] != (channels, 1):
            image = np.ascontiguousarray(image)
        rows = image.reshape(height, width * channels)
        self._planes = rows, rows, rows
        self._form = Layout(int(Packing.BGR) + channels - 3, width), Matrix()

    def to_plane(self, formula: Any, out: np.ndarray, add: bool = False) -> np.ndarray:
        """With `add`, a pixel of `out` that is already higher stays."""

        def work(band: int, first: int, end: int) -> None:
            _apply(*self._planes, *self._form, self._blue, self._rows(band), first, end, formula, add, out)

        self._workspace.in_bands(len(out), work)
        return out

    def to_bgr(self, most: tuple[int, int] | None = None) -> np.ndarray:
        """A new array: all of the picture, or at most so many evenly spaced rows and columns."""
        shape = self.shape if most is None else (min(most[0], self.shape[0]), min(most[1], self.shape[1]))
        out = np.empty((*shape, 3), np.uint8)
        _gather(*self._planes, *self._form, self._blue, self._rows(0), self.shape[0], out)
        return out

    def _rows(self, band: int) -> np.ndarray:
        shape = rows_shape(self.shape[1])
        return self._workspace.buffer(self._name, shape, np.uint8, band)


@lru_cache
def _matrix(name: str, limited: bool, v_first: bool) -> Matrix:
    red, blue = _RED_AND_BLUE_SHARES[name]
    luma_gain, chroma_gain = (255 / 219, 255 / 224) if limited else (1.0, 1.0)
    from_u, from_v, green = 2 * (1 - blue), 2 * (1 - red), 1 - red - blue
    weights = (
        np.array([[from_u, 0], [-from_u * blue / green, -from_v * red / green], [0, from_v]]) * chroma_gain
    )
    one = 1 << FRACTION_BITS
    whole = np.rint(weights[:, :: -1 if v_first else 1] * one).astype(int).ravel().tolist()
    return Matrix(round(2 * one * luma_gain), round(one * (0.5 - 16 * luma_gain * limited)), *whole)


@kernel
def _apply(
    one: Plane,
    two: Plane,
    three: Plane,
    layout: Layout,
    matrix: Matrix,
    blue: int,
    rows: np.ndarray,
    first: int,
    end: int,
    formula: Any,
    add: bool,
    out: OutPlane,
) -> None:
    for y in range(first, end):
        start = unpack_row(one, two, three, y, layout, matrix, rows)
        ahead = one[min(y + 1, end - 1) + layout.top]
        target = rows[3, : layout.width] if add else out[y]
        _apply_row(rows[blue, start:], rows[1, start:], rows[2 - blue, start:], formula, target, ahead)
        if add:
            _keep_higher(rows[3], out[y])


@routine
def _apply_row(blue: Row, green: Row, red: Row, formula: Any, out: Row, ahead: Row) -> None:
    """The formula leaves the memory idle, so it fetches the next row meanwhile."""
    step = minimum(ahead.size // out.size, 4)
    for block in blocks(out.size):
        for line in (0, CACHE_LINE):
            ahead.prefetch(block.x * step + line)
        block.store(out, formula.apply(*(row.load(block.x, BLOCK) for row in (blue, green, red))))


@routine
def _keep_higher(new: Row, out: Row) -> None:
    for block in blocks(out.size):
        block.store(out, maximum(block.load(out), new.load(block.x, BLOCK)))


@kernel
def _gather(
    one: Plane,
    two: Plane,
    three: Plane,
    layout: Layout,
    matrix: Matrix,
    blue: int,
    rows: np.ndarray,
    height: int,
    out: np.ndarray,
) -> None:
    step = layout.width / out.shape[1]
    for y in range(len(out)):
        start = unpack_row(one, two, three, (2 * y + 1) * height // (2 * len(out)), layout, matrix, rows)
        for x in range(out.shape[1]):
            column = start + int((x + 0.5) * step)
            out[y, x, 0], out[y, x, 1], out[y, x, 2] = (
                rows[blue, column],
                rows[1, column],
                rows[2 - blue, column],
            )


@kernel
def usual_tint(colours: np.ndarray, shares: np.ndarray) -> None:
    """Each channel's median share of a pixel's sum, for uint8 (N, 3)."""
    counts = np.zeros((3, 512), np.int32)
    for index in range(len(colours)):
        blue, green, red = colours[index, 0] + 8, colours[index, 1] + 8, colours[index, 2] + 8
        scale = _SHARE_SCALES[np.uint64(blue + green + red)]
        counts[0, np.uint64(blue * scale >> 22)] += 1
        counts[1, np.uint64(green * scale >> 22)] += 1
        counts[2, np.uint64(red * scale >> 22)] += 1
    for channel in range(3):
        level, below = 0, counts[channel, 0]
        while 2 * below < len(colours):
            level += 1
            below += counts[channel, level]
        shares[channel] = (level + 0.5) / 511
