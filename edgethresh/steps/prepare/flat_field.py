"""Evens out vignetting and fixed uneven light."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from edgethresh import kernels
from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.view import Decoding, View
from edgethresh.settings.declaring import picture
from edgethresh.steps.overlays import check_size, load_overlay
from edgethresh.steps.step import Preparation
from edgethresh.steps.values import Plane

_MAX_GAIN = 64


class FlatField(Preparation):
    flat_field = picture("Even out the light by dividing by this picture of a blank surface.")

    def is_on(self) -> bool:
        return self.flat_field is not None

    def load(self, decoding: Decoding) -> None:
        """Computes the gain that makes the blank surface even, at its mean brightness."""
        blank = load_overlay("flat_field", self.flat_field, decoding)
        mean = float(blank.mean(dtype=np.float64))
        if not 0 < mean < np.inf:
            raise SettingError(
                "flat_field is black or not finite. Record it again from a lit surface.", "flat_field"
            )
        gain = np.ascontiguousarray(mean / np.maximum(blank.astype(np.float64), mean / _MAX_GAIN), np.float32)

        def gain_for(geometry: Geometry) -> np.ndarray:
            upright = geometry.upright(gain)  # a flat field is stored as the camera gave it
            check_size("flat_field", upright, geometry)
            return geometry.scaled(upright[geometry.region])

        self._gain_for = lru_cache(maxsize=1)(gain_for)

    def apply(self, plane: Plane, view: View) -> None:
        grey, gain, out = plane.pixels, self._gain_for(view.geometry), view.scratch("flattened")
        view.workspace.in_bands(len(grey), lambda _, *rows: kernels.pointwise.amplify(grey, gain, out, *rows))
        plane.pixels = out

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        return {"flat_field": blank}
