"""The weighted sum of a picture's level, curvature, ridges and slope at five scales, for `weights`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from edgethresh import kernels
from edgethresh.lazy import cv2, np

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace

_SCALES = 5
_TRAITS = ("level", "curvature", "ridge", "slope")
_GROUND_SCALES, _GROUND_WINDOW = (2, 3), 7
NAMES = (
    *(f"{trait}{1 << scale}" for scale in range(_SCALES) for trait in _TRAITS),
    *(f"{ground}{1 << scale}" for scale in _GROUND_SCALES for ground in ("opened", "closed")),
)
_SHARPEST_ROWS = 0.025
"""This share of the rows has a greater peak curvature than the one taken as the contrast."""


class ShapeSum:
    """A grey picture's pyramid. It lives in the workspace, and lasts until the next is made there."""

    def __init__(self, grey: np.ndarray, workspace: Workspace) -> None:
        self._workspace, scales = workspace, kernels.scales
        self._sizes = [(-(-len(grey) >> scale), -(-grey.shape[1] >> scale)) for scale in range(_SCALES + 1)]
        self._grids = [self._grid("scale", scale) for scale in range(_SCALES)]
        length = (self._grids[0].shape[1],)

        def start(band: int, first: int, end: int) -> None:
            line = workspace.buffer("scale sums", length, np.uint16, band)
            scales.start_scales(grey, first, end, self._grids[0], line)

        workspace.in_bands(len(grey), start)
        line = workspace.buffer("scale line", length, np.float32)
        for scale in range(1, _SCALES):
            scales.halve(self._grids[scale - 1], self._sizes[scale - 1][1], self._grids[scale], line)
        levels = self._inside(self._grids[3], 3).flatten()
        levels.partition(levels.size // 2)
        self._median = float(levels[levels.size // 2])
        self.contrast = 0.0
        """The curvature of the sharpest details, once `write` has run."""

    def write(
        self,
        weights: Sequence[float],
        least_contrast: float,
        out: np.ndarray,
        offset: float = 0.0,
        tint: np.ndarray | None = None,
    ) -> None:
        """Writes sum / contrast + `offset` + 2 * `tint` to `out`. Levels count from the picture's median."""
        table = np.array(weights, np.float32).reshape(-1, len(_TRAITS))
        total = self._grid("total", _SCALES)
        for scale in range(_SCALES - 1, 0, -1):
            (height, width), coarser, total = self._sizes[scale], total, self._grid("total", scale)
            peaks = self._workspace.room("scale peaks", height, np.float32)
            kernels.scales.weigh(self._grids[scale], width, table[scale], coarser, total, peaks)
            if scale in _GROUND_SCALES:
                self._add_grounds(scale, table[_SCALES].reshape(-1, 2)[_GROUND_SCALES.index(scale)], total)
            kernels.scales.repeat_edges(total, width)
        rank = int(len(peaks) * (1 - _SHARPEST_ROWS))
        peaks.partition(rank)
        self.contrast = float(peaks[rank])
        gain = 1 / max(self.contrast, least_contrast)
        of_levels = sum(weights[: -len(_TRAITS) : len(_TRAITS)]) + sum(weights[-len(_TRAITS) :])
        how = kernels.scales.Finish(gain, offset - gain * of_levels * self._median)

        def finish(band: int, first: int, end: int) -> None:
            kernels.scales.finish(self._grids[0], first, end, table[0], total, how, tint, out)

        self._workspace.in_bands(len(out), finish)

    def _add_grounds(self, scale: int, weights: np.ndarray, total: np.ndarray) -> None:
        """Adds the opened and the closed picture, which lack its narrow bright and its narrow dark things."""
        picture, square = self._inside(self._grids[scale], scale), np.ones((_GROUND_WINDOW,) * 2, np.uint8)
        for operation, weight in zip((cv2.MORPH_OPEN, cv2.MORPH_CLOSE), weights, strict=True):
            if weight:
                self._inside(total, scale)[:] += cv2.morphologyEx(picture, operation, square) * weight

    def _grid(self, name: str, scale: int) -> np.ndarray:
        shape = kernels.scales.grid_shape(*self._sizes[scale])
        return self._workspace.buffer(f"{name} {scale}", shape, np.float32)

    def _inside(self, grid: np.ndarray, scale: int) -> np.ndarray:
        return grid[:, kernels.scales.MARGIN : kernels.scales.MARGIN + self._sizes[scale][1]]
