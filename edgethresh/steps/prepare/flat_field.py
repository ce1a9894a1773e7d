"""Evens out vignetting and fixed uneven light."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from edgethresh import kernels
from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.settings.declaring import picture
from edgethresh.steps.frame.turn import Turn
from edgethresh.steps.overlays import load_overlay, over_plane
from edgethresh.steps.plane.luma import Luma
from edgethresh.steps.step import Preparation
from edgethresh.workpiece import Workpiece

_MOST_GAIN = 64


class FlatField(Preparation):
    flat_field = picture("Divide by this picture of a blank surface.")

    def is_on(self) -> bool:
        return self.flat_field is not None

    def start(self, given: Mapping[str, Any]) -> None:
        """The gain makes the blank surface even, at its mean brightness."""
        blank = load_overlay("flat_field", self.flat_field, Luma(given, self.method))
        blank = Turn(given, self.method).upright(blank)  # it is a frame of the camera's
        mean = float(blank.mean(dtype=np.float64))
        if not 0 < mean < np.inf:
            raise SettingError(
                "flat_field is black or not finite. Record it again from a lit surface.", "flat_field"
            )
        gain = mean / np.maximum(blank.astype(np.float64), mean / _MOST_GAIN)
        self._gain = np.ascontiguousarray(gain, np.float32)

    def run(self, piece: Workpiece) -> None:
        grey, gain, out = piece.plane, over_plane("flat_field", self._gain, piece), piece.scratch("flattened")
        piece.workspace.in_bands(
            len(grey), lambda _, *rows: kernels.pointwise.amplify(grey, gain, out, *rows)
        )
        piece.plane = out

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        return {"flat_field": blank}
