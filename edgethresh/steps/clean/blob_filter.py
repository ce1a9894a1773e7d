"""Removes the blobs that are not of the wanted size and shape."""

from __future__ import annotations

import math

from edgethresh.errors import SettingError
from edgethresh.kernels import masks
from edgethresh.lazy import np
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import numbers, whole
from edgethresh.steps.step import Cleaning

_BOUNDS = ("low", "high")


class BlobFilter(Cleaning):
    max_area = whole(None, "Remove blobs of more pixels than this.", 1, 10**9, slider=(100, 100_000))
    aspect = numbers(
        _BOUNDS,
        "Keep blobs whose long axis over their short axis is within these bounds.",
        minimum=0,
        maximum=1e9,
    )
    fullness = numbers(
        _BOUNDS, "Keep blobs that fill a share of their turned box within these bounds.", minimum=0, maximum=2
    )
    keep = whole(None, "Keep only this many of the largest blobs.", 1, 10**6, slider=(1, 20))

    def is_on(self) -> bool:
        return bool(self.given)

    def check(self) -> None:
        self.need_two_classes(next(iter(self.given)))
        for name, bounds in (("aspect", self.aspect), ("fullness", self.fullness)):
            if bounds and bounds[0] > bounds[1]:
                raise SettingError(f"{name} must rise, as in {bounds[::-1]}, not {bounds}.", name)
        if self.aspect and self.aspect[1] < 1:
            raise SettingError("aspect is the long axis over the short one, so it is at least 1.", "aspect")

    def apply(self, mask: np.ndarray, view: View) -> None:
        bounds = *(self.aspect or (0.0, math.inf)), *(self.fullness or (0.0, 1.0))
        limits = masks.filters.ShapeLimits(self.max_area or mask.size, *bounds)
        masks.filters.filter_components(mask, limits, self.keep, view.workspace)
