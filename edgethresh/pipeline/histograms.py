"""The histogram that a global method sees: which pixels are counted, and how often."""

import cv2
import numpy as np

from edgethresh.errors import SettingError
from edgethresh.kernels.histogram.counting import count_jointly, count_levels, tally_of
from edgethresh.kernels.histogram.stripes import STRIPES, update_stripes
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pipeline.recipe import Recipe
from edgethresh.pipeline.region import Region, check_fits, load_overlay
from edgethresh.pipeline.strong_edges import strong_edges

# A smaller frame is counted in less time than it takes to decide whether to.
_FEWEST_INCREMENTAL_PIXELS = 1 << 14


class Histograms:
    def __init__(self, recipe: Recipe, workspace: Workspace) -> None:
        self._recipe = recipe
        self._workspace = workspace
        self._joint = recipe.method.name == "otsu-2d"
        self._incremental = recipe["histogram_update"] == "incremental"
        mask = load_overlay(recipe, "mask")
        self._mask = None if mask is None else np.ascontiguousarray(mask != 0).view(np.uint8)
        self.is_selective = mask is not None or bool(recipe["edges"])
        self._stripes = np.zeros((STRIPES + 1, 256), np.int64)
        self._turn = 0
        self.reset()

    def reset(self) -> None:
        self._counted_shape: tuple[int, ...] | None = None

    def compared(self, grey: np.ndarray) -> np.ndarray:
        """The picture that the threshold applies to: for `otsu-2d`, the 3x3 means."""
        if not self._joint:
            return grey
        means = self._workspace.buffer("neighbourhood means", grey.shape, np.uint8)
        return cv2.blur(grey, (3, 3), means, borderType=cv2.BORDER_REPLICATE)

    def choose(
        self, grey: np.ndarray, shape: tuple[int, ...], region: Region
    ) -> tuple[np.ndarray | None, bool]:
        """The pixels to count (None for all), and whether edges were asked for in vain."""
        allowed = None
        if self._mask is not None:
            check_fits(self._mask, "mask", shape)
            allowed = self._mask[region]
            if not allowed.any():
                raise SettingError("mask leaves no pixel to count. Make it white where they count.", "mask")
        if not self._recipe["edges"]:
            return allowed, False
        edges = strong_edges(grey, allowed, self._recipe, self._workspace)
        return (allowed, True) if edges is None else (edges, False)

    def count(self, grey: np.ndarray, compared: np.ndarray, chosen: np.ndarray | None) -> np.ndarray:
        if not self._joint:
            return count_levels(grey, self._workspace, chosen)
        counts = self._workspace.buffer("joint counts", (256, 256), np.int64)
        # One kernel for both cases, because a frame without edges must not start a compilation.
        if chosen is None and self.is_selective:
            chosen = np.broadcast_to(np.uint8(1), grey.shape)
        count_jointly(grey, compared, chosen, counts)
        return counts

    def follow(self, grey: np.ndarray, compared: np.ndarray, chosen: np.ndarray | None) -> np.ndarray:
        """Like `count`, for the next frame of a stream."""
        too_small = grey.size < _FEWEST_INCREMENTAL_PIXELS or len(grey) < STRIPES
        if self._joint or self.is_selective or not self._incremental or too_small:
            return self.count(grey, compared, chosen)
        counts = np.empty(256, np.int64)
        # Steps of three spread consecutive turns over the rows, so that a thin object is met sooner.
        self._turn = (self._turn + 3) % STRIPES
        restart, self._counted_shape = grey.shape != self._counted_shape, grey.shape
        update_stripes(grey, self._turn, restart, self._stripes, counts, tally_of(self._workspace))
        return counts
