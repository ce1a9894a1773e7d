"""Cuts round things apart where they touch."""

from __future__ import annotations

from typing import TYPE_CHECKING

from edgethresh.kernels import masks
from edgethresh.lazy import cv2, np
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import switch
from edgethresh.steps.step import Cleaning

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace


class Separate(Cleaning):
    separate = switch("Cut round things apart where they touch.")

    def is_on(self) -> bool:
        return self.separate

    def check(self) -> None:
        self.need_two_classes("separate")

    def warm_up(self) -> None:
        from edgethresh.kernels.runtime.workspace import Workspace

        _separate(np.eye(4, dtype=np.uint8) * 255, Workspace())

    def apply(self, mask: np.ndarray, view: View) -> None:
        _separate(mask, view.workspace)


def _separate(mask: np.ndarray, workspace: Workspace) -> None:
    x, y, width, height = cv2.boundingRect(mask)
    if not width:
        return
    # With its black rim, where it has one: a thing may go on beyond the frame's edge.
    white = mask[max(y - 1, 0) : y + height + 1, max(x - 1, 0) : x + width + 1]
    distances = np.minimum(cv2.distanceTransform(white, cv2.DIST_L2, cv2.DIST_MASK_5), max(white.shape))
    depths = np.pad((distances * masks.necks.STEPS + 0.5).astype(np.int32), 1).ravel()
    order, parts = workspace.room("neck pixels", 2 * len(depths), np.int32).reshape(2, -1)
    masks.necks.cut_necks(white, depths, order, parts, np.zeros(depths.max() + 2, np.int32))
