"""The features that the taught network sees: brightness, colour, shape and texture at five scales."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

from edgethresh import kernels
from edgethresh.lazy import cv2, np

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace
    from edgethresh.pictures.colours import Colours

PLANES = (
    *("level", "red-green", "yellow-blue", "texture", "curvature", "ridge", "slope"),
    *("opened", "closed", "row"),
)
"""These are the planes of each scale's stack, in order."""
COLOURS = ("red-green", "yellow-blue")
LEVELS = ("level", "opened", "closed")
"""These count from the frame's median level."""
CONTRASTS = (*LEVELS, "curvature", "ridge", "slope")
"""These are multiplied by the frame's gain."""
FEATURES = {
    2: ("level", *COLOURS, "curvature", "ridge", "slope"),
    4: ("curvature", "ridge", "slope", "opened", "closed"),
    8: ("level", *COLOURS, "texture", "curvature", "ridge", "slope", "opened", "closed", "row"),
    16: ("curvature", "ridge"),
    32: ("level", *COLOURS, "texture", "curvature"),
}
"""The network uses these planes at each scale, which is the side of a cell in pixels.

Saved recipes depend on this table, and on how each feature is computed.
"""
KINDS = tuple(kind for kinds in FEATURES.values() for kind in kinds)
SCALES = tuple(scale for scale, kinds in FEATURES.items() for _ in kinds)
"""These are the plane and the scale of each feature, in the order of the network's weights."""
_GROUND_WINDOW = 7
"""The opening and the closing remove bright and dark things of under this many cells."""
_SHARPEST_ROWS = 0.01
"""This share of the rows has a greater peak curvature than the one taken as the frame's contrast."""
_MIN_CONTRAST = 0.03


class FeaturePyramid:
    """One picture's features. They live in the workspace, and last until the next pyramid is made there."""

    def __init__(self, grey: np.ndarray, colours: Colours | None, workspace: Workspace) -> None:
        features, (height, width) = kernels.features, grey.shape
        self.widths = {scale: -(-width // scale) for scale in FEATURES}
        self.stacks = {
            scale: workspace.buffer(
                f"features {scale}",
                (len(PLANES), -(-height // scale), features.padded_width(self.widths[scale])),
                np.int16,
            )
            for scale in FEATURES
        }
        peaks = self._start(grey, colours, workspace)
        line = workspace.buffer("feature line", self.stacks[2].shape[2:], np.int16)
        for scale, stack in list(self.stacks.items())[1:]:
            features.halve(self.stacks[scale // 2], self.widths[scale // 2], stack, line)
            features.describe(stack, self.widths[scale], 0, stack.shape[1], None)
            self._add_grounds_and_rows(scale)
        levels = self.plane(8, "level").flatten()
        self.median = _at_rank(levels, levels.size // 2)
        """The median level, in the features' integer units."""
        contrast = max(_at_rank(peaks, int(len(peaks) * (1 - _SHARPEST_ROWS))) / features.ONE, _MIN_CONTRAST)
        self.gain = 1 / math.sqrt(contrast * math.sqrt(contrast))
        """It is contrast ** -0.75. Unlike a power, square roots give the same bits on every processor."""

    def plane(self, scale: int, kind: str) -> np.ndarray:
        """Returns one plane, without its margins."""
        left = kernels.features.MARGIN
        return self.stacks[scale][PLANES.index(kind), :, left : left + self.widths[scale]]

    def _start(self, grey: np.ndarray, colours: Colours | None, workspace: Workspace) -> np.ndarray:
        """Fills the finest stack, and returns each row's greatest curvature."""
        features, stack = kernels.features, self.stacks[2]
        rows = stack.shape[1]

        def start(band: int, first: int, end: int) -> None:
            features.start_levels(grey, first, end, stack)
            if colours:
                shape = (2, *kernels.colour.unpacking.rows_shape(grey.shape[1]))
                unpacked = workspace.buffer("pair of colour rows", shape, np.uint8, band)
                sums = workspace.buffer("colour sums", (4, stack.shape[2]), np.int16, band)
                features.start_colours(*colours.as_arguments(), unpacked, len(grey), first, end, sums, stack)

        workspace.in_bands(rows, start)
        peaks = workspace.buffer("curvature peaks", (rows,), np.int16)
        describe = partial(features.describe, stack, self.widths[2])
        workspace.in_bands(rows, lambda _, first, end: describe(first, end, peaks))
        return peaks

    def _add_grounds_and_rows(self, scale: int) -> None:
        if "opened" in FEATURES[scale]:
            level, square = self.plane(scale, "level"), np.ones((_GROUND_WINDOW,) * 2, np.uint8)
            self.plane(scale, "opened")[:] = cv2.morphologyEx(level, cv2.MORPH_OPEN, square)
            self.plane(scale, "closed")[:] = cv2.morphologyEx(level, cv2.MORPH_CLOSE, square)
        if "row" in FEATURES[scale]:
            plane = self.plane(scale, "row")  # it runs from -1 at the top to 1 at the bottom
            plane.T[:] = np.arange(1 - len(plane), len(plane), 2) * kernels.features.ONE // len(plane)


def _at_rank(values: np.ndarray, rank: int) -> int:
    values.partition(rank)
    return int(values[rank])
