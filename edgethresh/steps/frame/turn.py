"""Puts the frame upright: it is rotated, and then flipped."""

from __future__ import annotations

from typing import Any

from edgethresh.lazy import cv2, np
from edgethresh.pictures.yuv import YuvImage
from edgethresh.settings.declaring import choice, whole
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class Turn(Step):
    goal, stage, group = Goal.PLANE, "grey", "input"
    rotate = whole(
        0, "Turn the frame clockwise, in degrees.", -270, 270, step=90, slider=(0, 270), of_camera=True
    )
    flip = choice(None, "Mirror the frame, after rotate.", "horizontal", "vertical", of_camera=True)

    def is_on(self) -> bool:
        return bool(self.rotate or self.flip)

    @property
    def swaps_axes(self) -> bool:
        return bool(self.rotate % 180)

    @property
    def reversed_axes(self) -> tuple[bool, bool]:
        """Whether x and y run backward, once the axes have been swapped."""
        angle = self.rotate % 360
        return (angle in (90, 180)) != (self.flip == "horizontal"), (angle >= 180) != (
            self.flip == "vertical"
        )

    def size_after(self, size: tuple[int, int]) -> tuple[int, int]:
        return size[::-1] if self.swaps_axes else size

    def run(self, piece: Workpiece) -> None:
        image = piece.image
        piece.image = image.rearranged(self.upright) if isinstance(image, YuvImage) else self.upright(image)
        piece.plane, piece.shape = piece.image, piece.image.shape[:2]

    def upright(self, picture: np.ndarray) -> np.ndarray:
        return self._mirrored(cv2.transpose(picture) if self.swaps_axes else picture)

    def as_captured(self, picture: np.ndarray) -> np.ndarray:
        return cv2.transpose(self._mirrored(picture)) if self.swaps_axes else self._mirrored(picture)

    def for_warm_up(self, blank: object) -> dict[str, Any]:
        return self.dropped()

    def _mirrored(self, picture: np.ndarray) -> np.ndarray:
        across, down = self.reversed_axes
        return cv2.flip(picture, -1 if across and down else int(across)) if across or down else picture
