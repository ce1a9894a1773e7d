"""Removes the background behind narrow objects."""

from typing import Any

from edgethresh.kernels import window
from edgethresh.lazy import np
from edgethresh.methods.method import DegradeLevel
from edgethresh.settings.declaring import choice, whole
from edgethresh.steps.step import Preparation
from edgethresh.workpiece import Workpiece


class TopHat(Preparation):
    tophat = choice(None, "Remove the background behind such objects.", "bright", "dark")
    tophat_size = whole(
        51, "Top-hat window; wider than the objects.", 3, 1023, odd=True, slider=(3, 201), needs="tophat"
    )

    def is_on(self) -> bool:
        return self.tophat is not None

    def run(self, piece: Workpiece) -> None:
        """Bright objects end up on black and dark ones on white, so each keeps its colour in the mask."""
        dark, extremes = self.tophat == "dark", window.extremes
        halfway, ground = piece.scratch("half background"), piece.scratch("background")
        extremes.over_extremes(
            piece.plane, halfway, self.tophat_size, extremes.Extreme(dark), piece.workspace
        )
        extremes.over_extremes(halfway, ground, self.tophat_size, extremes.Extreme(not dark), piece.workspace)
        np.subtract(piece.plane, ground, out=ground)
        # For dark objects the difference has wrapped round to 256 - depth.
        piece.plane = np.subtract(ground, np.uint8(1), out=ground) if dark else ground

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return self.dropped() if level is DegradeLevel.BARE else {}
