"""Removes the background behind narrow objects."""

from typing import Any

from edgethresh.kernels import window
from edgethresh.lazy import np
from edgethresh.methods.method import DegradeLevel
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import choice, whole
from edgethresh.steps.step import Preparation
from edgethresh.steps.values import Plane


class TopHat(Preparation):
    tophat = choice(
        None, "Remove the background behind objects of this kind, by a top-hat filter.", "bright", "dark"
    )
    tophat_size = whole(
        51,
        "The top-hat window is this many pixels wide. Make it wider than the objects.",
        3,
        1023,
        odd=True,
        slider=(3, 201),
        needs="tophat",
    )

    def is_on(self) -> bool:
        return self.tophat is not None

    def apply(self, plane: Plane, view: View) -> None:
        """Bright objects end up on black and dark ones on white, so each keeps its colour in the mask."""
        dark, extremes = self.tophat == "dark", window.extremes
        halfway, ground = view.scratch("half background"), view.scratch("background")
        extremes.over_extremes(
            plane.pixels, halfway, self.tophat_size, extremes.Extreme(dark), view.workspace
        )
        extremes.over_extremes(halfway, ground, self.tophat_size, extremes.Extreme(not dark), view.workspace)
        np.subtract(plane.pixels, ground, out=ground)
        # For dark objects the difference has wrapped round to 256 - depth.
        plane.pixels = np.subtract(ground, np.uint8(1), out=ground) if dark else ground

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return self.dropped() if level is DegradeLevel.BARE else {}
