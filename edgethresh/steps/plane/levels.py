"""The plane in 8 bits."""

from __future__ import annotations

from edgethresh.errors import SettingError
from edgethresh.lazy import cv2, np
from edgethresh.pictures.ranging import Ranging
from edgethresh.pictures.scale import Scale
from edgethresh.pictures.yuv import YuvImage
from edgethresh.settings.declaring import numbers
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class Levels(Step):
    goal, stage, group = Goal.GREY, "grey", "input"
    levels = numbers(("low", "high"), "Input range that maps to 256 levels.", tunable=False)

    def check(self) -> None:
        if self.levels and self.levels[0] >= self.levels[1]:
            raise SettingError(f"levels must rise, as in (0, 4095), not {self.levels}.", "levels")

    def warm_up(self) -> None:
        for kind in (np.uint16, np.float32, np.float64):
            deep = np.arange(400).reshape(20, 20).astype(kind)
            Ranging().scale_for(deep, None).apply(deep, np.empty(deep.shape, np.uint8))
        if self.levels:
            Scale(0.0, 1.0, True).apply(grey := np.zeros((1, 1), np.uint8), grey)

    def run(self, piece: Workpiece) -> None:
        if piece.grey is not None:
            return
        plane = piece.plane
        image = plane if isinstance(piece.image, YuvImage) else piece.image
        usual = scale_for(image, self.levels, piece, piece.counted)
        piece.scale = usual and self.method.fit_scale(usual)
        if piece.scale:
            piece.plane = piece.scratch("grey")
            if not piece.scale.apply(plane, piece.plane) and piece.goal > Goal.GREY:
                _leave_out_valueless(piece, plane)
        elif plane.strides[1] != 1:
            piece.plane = piece.scratch("grey")
            piece.plane[:] = plane
        piece.grey = piece.plane

    def hand_back(self, piece: Workpiece) -> None:
        if piece.scale and piece.found:
            piece.found = piece.scale.threshold_to_input(piece.found)
        if piece.scale and piece.goal is Goal.MAP:
            piece.scale.surface_to_input(piece.answer[piece.region or ...])


def scale_for(
    image: np.ndarray, levels: tuple[float, ...] | None, piece: Workpiece, counted: np.ndarray | None = None
) -> Scale | None:
    """Returns None for 8-bit input that needs no mapping."""
    if levels:
        return Scale.spanning(levels[0], levels[1], image.dtype.kind == "u")
    return (
        None
        if image.itemsize == 1
        else piece.state.recall(Ranging).scale_for(image, piece.bit_depth, counted)
    )


def _leave_out_valueless(piece: Workpiece, deep: np.ndarray) -> None:
    """No histogram counts them, and each takes its nearest value, so that a hole makes no edge."""
    is_finite = np.isfinite(deep)
    piece.unfilled = deep
    piece.counted = (is_finite if piece.counted is None else is_finite & (piece.counted != 0)).view(np.uint8)
    if is_finite.any():
        holes = (~is_finite).view(np.uint8)
        _, nearest = cv2.distanceTransformWithLabels(holes, cv2.DIST_L1, 3, labelType=cv2.DIST_LABEL_PIXEL)
        piece.plane[~is_finite] = piece.plane[is_finite][nearest[~is_finite] - 1]
