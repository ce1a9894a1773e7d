"""A copy of the upright frame, for the result."""

from collections.abc import Mapping
from typing import Any

from edgethresh.kernels.colour.packing import Packing
from edgethresh.lazy import np
from edgethresh.pictures.colours import Colours
from edgethresh.pictures.yuv import YuvImage
from edgethresh.settings.declaring import switch
from edgethresh.steps.plane.luma import Luma
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class KeepFrame(Step):
    goal, stage, group = Goal.RESULT, "grey", "after"
    keep_frame = switch(
        "In Python, give each result the picture that it came from.", tunable=False, of_streams=True
    )

    def is_on(self) -> bool:
        return self.keep_frame

    def shows_colour(self) -> bool:
        return True

    def start(self, given: Mapping[str, Any]) -> None:
        self._is_rgb = Luma(given, self.method).order == "rgb"

    def warm_up(self) -> None:
        piece = Workpiece.of_mask(np.zeros((2, 6), np.uint8))
        piece.image = YuvImage(Packing.YUV, (piece.out,), (2, 2, 3), limited=False)
        self.run(piece)

    def run(self, piece: Workpiece) -> None:
        image = piece.image
        if isinstance(image, YuvImage):
            piece.frame = Colours(image, piece.workspace).to_bgr()
        else:
            piece.frame = (
                image if image.ndim == 2 else image[:, :, 2::-1] if self._is_rgb else image[:, :, :3]
            ).copy()
