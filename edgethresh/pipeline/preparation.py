"""What is done to the grey picture before the method: flat field, smoothing, top-hat and stretch."""

import cv2
import numpy as np

from edgethresh.errors import SettingError
from edgethresh.kernels.histogram.counting import count_levels
from edgethresh.kernels.pointwise import amplify
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.kernels.window.extremes import Extreme, over_extremes
from edgethresh.pipeline.recipe import Recipe
from edgethresh.pipeline.region import Region, check_fits, load_overlay

_MOST_GAIN = 64


class Preparation:
    def __init__(self, recipe: Recipe, workspace: Workspace) -> None:
        self._recipe = recipe
        self._workspace = workspace
        flat_field = load_overlay(recipe, "flat_field")
        self._gain = None if flat_field is None else _gain_of(flat_field)
        steps = {"smooth": self._smooth, "tophat": self._remove_background, "stretch": self._stretch}
        self._steps = [step for name, step in steps.items() if recipe[name]]
        self.is_needed = bool(self._steps or self._gain is not None or recipe["roi"])

    def __call__(self, frame: np.ndarray, region: Region) -> np.ndarray:
        """The prepared `region` of `frame`, which is left as it is."""
        grey = frame[region]
        if self._gain is not None:
            check_fits(self._gain, "flat_field", frame.shape)
            grey = self._flatten(grey, self._gain[region])
        for step in self._steps:
            grey = step(grey)
        return grey

    def _plane(self, name: str, like: np.ndarray) -> np.ndarray:
        return self._workspace.buffer(name, like.shape, np.uint8)

    def _flatten(self, grey: np.ndarray, gain: np.ndarray) -> np.ndarray:
        out = self._plane("flattened", grey)
        self._workspace.in_bands(len(grey), lambda _, first, end: amplify(grey, gain, out, first, end))
        return out

    def _smooth(self, grey: np.ndarray) -> np.ndarray:
        out, size = self._plane("smoothed", grey), self._recipe["smooth_size"]
        match self._recipe["smooth"]:
            case "box":
                return cv2.blur(grey, (size, size), out, borderType=cv2.BORDER_REPLICATE)
            case "gaussian":
                return cv2.GaussianBlur(grey, (size, size), 0, out, borderType=cv2.BORDER_REPLICATE)
        return cv2.medianBlur(grey, size, out)

    def _remove_background(self, grey: np.ndarray) -> np.ndarray:
        """Bright objects end up on black and dark ones on white, so each keeps its colour in the mask."""
        dark, size = self._recipe["tophat"] == "dark", self._recipe["tophat_size"]
        halfway, background = self._plane("half background", grey), self._plane("background", grey)
        over_extremes(grey, halfway, size, Extreme(dark), self._workspace)
        over_extremes(halfway, background, size, Extreme(not dark), self._workspace)
        np.subtract(grey, background, out=background)
        # For dark objects the difference has wrapped round to 256 - depth.
        return np.subtract(background, np.uint8(1), out=background) if dark else background

    def _stretch(self, grey: np.ndarray) -> np.ndarray:
        cumulative = count_levels(grey, self._workspace).cumsum()
        clipped = int(grey.size * self._recipe["stretch_clip"] / 100)
        low, high = np.searchsorted(cumulative, (clipped + 1, grey.size - clipped))
        if low >= high:
            return grey
        table = np.rint((np.arange(256) - low) * 255 / (high - low)).clip(0, 255).astype(np.uint8)
        return cv2.LUT(grey, table, self._plane("stretched", grey))


def _gain_of(flat_field: np.ndarray) -> np.ndarray:
    """What makes the blank surface even, at its mean brightness."""
    mean = float(flat_field.mean(dtype=np.float64))
    if not 0 < mean < np.inf:
        raise SettingError(
            "flat_field is black or not finite. Record it again from a lit surface.", "flat_field"
        )
    return np.ascontiguousarray(
        mean / np.maximum(flat_field.astype(np.float64), mean / _MOST_GAIN), np.float32
    )
