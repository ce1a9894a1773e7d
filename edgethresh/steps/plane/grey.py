"""The usual plane: the picture's brightness, in 256 levels."""

from __future__ import annotations

from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.methods.method import DegradeLevel
from edgethresh.pictures.ranging import Ranging
from edgethresh.pictures.scale import Scale
from edgethresh.pictures.view import Decoding, View
from edgethresh.settings.declaring import choice, numbers
from edgethresh.state.stream import StreamState
from edgethresh.steps.step import PlaneMaker
from edgethresh.steps.values import Plane


class Grey(PlaneMaker):
    """It is always on, since its settings also say how the other steps read a frame."""

    group = "input"
    order = choice("bgr", "The order of the channels in a colour array.", "bgr", "rgb", tunable=False)
    luma = choice(
        "classic",
        "Make grey as 0.3 R + 0.59 G + 0.11 B, by the quicker BT.601, or from the largest channel.",
        "classic",
        "bt601",
        "max",
    )
    levels = numbers(
        ("low", "high"), "Map this range of the input's values to the 256 levels.", tunable=False
    )

    @property
    def decoding(self) -> Decoding:
        return Decoding(self.order, self.luma, self.levels)

    def check(self) -> None:
        if self.levels and self.levels[0] >= self.levels[1]:
            raise SettingError(f"levels must rise, as in (0, 4095), not {self.levels}.", "levels")

    def make(self, view: View, counted: np.ndarray | None, state: StreamState) -> Plane:
        luma, usual_scale = view.luma(), view.range(counted)
        if usual_scale is None and luma.strides[1] == 1:
            return Plane(luma, luma, counted)
        grey = view.scratch("grey")
        plane = Plane(grey, grey, counted, usual_scale and self.method.fit_scale(usual_scale))
        if plane.scale is None:
            grey[:] = luma
        elif not plane.scale.apply(luma, grey):
            plane.deep_with_holes = luma
        return plane

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return {"luma": "bt601"} if level is DegradeLevel.BARE and self.luma == "classic" else {}

    def warm_up(self) -> None:
        for kind in (np.uint16, np.float32, np.float64):
            deep = np.arange(400).reshape(20, 20).astype(kind)
            Ranging().scale_for(deep, None).apply(deep, np.empty(deep.shape, np.uint8))
        if self.levels:
            Scale(0.0, 1.0, True).apply(grey := np.zeros((1, 1), np.uint8), grey)
