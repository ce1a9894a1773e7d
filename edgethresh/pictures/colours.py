"""A colour picture in the form that the colour kernels read, whatever format it came in."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Any

from edgethresh.kernels import colour
from edgethresh.kernels.colour.packing import Packing
from edgethresh.lazy import np
from edgethresh.pictures.yuv import Image, YuvImage

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace

_RED_AND_BLUE_SHARES = {"bt601": (0.299, 0.114), "bt709": (0.2126, 0.0722), "bt2020": (0.2627, 0.0593)}


class Colours:
    """A colour picture as the kernels read it: YUV, or uint8 with three or four channels."""

    def __init__(
        self, image: Image, workspace: Workspace, order: str = "bgr", name: str = "colour rows"
    ) -> None:
        """Pictures of different widths each need their own `name`, which is the key of their scratch rows."""
        self._name = name
        self.shape, self._workspace = image.shape[:2], workspace
        self._blue = 2 if order == "rgb" and not isinstance(image, YuvImage) else 0
        if isinstance(image, YuvImage):
            shifts = image.row_shift, 8 * image.luma_second
            layout = colour.unpacking.Layout(
                int(image.packing), image.shape[1], image.left, image.top, *shifts
            )
            matrix = _matrix(image.matrix, image.limited, image.v_first)
            self._planes = image.planes[0], image.planes[len(image.planes) // 2], image.planes[-1]
            self._form = layout, matrix
            return
        height, width, channels = image.shape
        if image.strides[1:] != (channels, 1):
            image = np.ascontiguousarray(image)
        rows = image.reshape(height, width * channels)
        self._planes = rows, rows, rows
        self._form = (
            colour.unpacking.Layout(int(Packing.BGR) + channels - 3, width),
            colour.unpacking.Matrix(),
        )

    def to_plane(self, formula: Any, out: np.ndarray, add: bool = False) -> np.ndarray:
        """Writes the formula's level for each pixel to `out`. With `add`, a higher level there stays."""

        def work(band: int, first: int, end: int) -> None:
            colour.planes.apply_formula(
                *self._planes, *self._form, self._blue, self._rows(band), first, end, formula, add, out
            )

        self._workspace.in_bands(len(out), work)
        return out

    def to_bgr(self, most: tuple[int, int] | None = None) -> np.ndarray:
        """Returns a new BGR array of the whole picture, or of at `most` so many evenly spaced pixels."""
        shape = self.shape if most is None else (min(most[0], self.shape[0]), min(most[1], self.shape[1]))
        out = np.empty((*shape, 3), np.uint8)
        colour.planes.gather_bgr(*self._planes, *self._form, self._blue, self._rows(0), self.shape[0], out)
        return out

    def as_arguments(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, Any, Any, int]:
        """Returns the planes, the layout, the matrix and the index of blue, as the kernels take them."""
        return *self._planes, *self._form, self._blue

    def _rows(self, band: int) -> np.ndarray:
        shape = colour.unpacking.rows_shape(self.shape[1])
        return self._workspace.buffer(self._name, shape, np.uint8, band)


@lru_cache
def _matrix(name: str, limited: bool, v_first: bool) -> colour.unpacking.Matrix:
    red, blue = _RED_AND_BLUE_SHARES[name]
    luma_gain, chroma_gain = (255 / 219, 255 / 224) if limited else (1.0, 1.0)
    from_u, from_v, green = 2 * (1 - blue), 2 * (1 - red), 1 - red - blue
    weights = (
        np.array([[from_u, 0], [-from_u * blue / green, -from_v * red / green], [0, from_v]]) * chroma_gain
    )
    one = 1 << colour.unpacking.FRACTION_BITS
    whole = np.rint(weights[:, :: -1 if v_first else 1] * one).astype(int).ravel().tolist()
    return colour.unpacking.Matrix(
        round(2 * one * luma_gain), round(one * (0.5 - 16 * luma_gain * limited)), *whole
    )
