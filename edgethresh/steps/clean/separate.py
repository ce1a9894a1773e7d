"""Cuts round things apart where they touch."""

from edgethresh.kernels import masks
from edgethresh.lazy import cv2, np
from edgethresh.settings.declaring import switch
from edgethresh.steps.step import Cleaning
from edgethresh.workpiece import Workpiece


class Separate(Cleaning):
    separate = switch("Cut round things apart where they touch.")

    def is_on(self) -> bool:
        return self.separate

    def check(self) -> None:
        self.need_two_classes("separate")

    def warm_up(self) -> None:
        self.run(Workpiece.of_mask(np.eye(4, dtype=np.uint8) * 255))

    def run(self, piece: Workpiece) -> None:
        x, y, width, height = cv2.boundingRect(piece.out)
        if not width:
            return
        # With its black rim, where it has one: a thing may go on beyond the frame's edge.
        white = piece.out[max(y - 1, 0) : y + height + 1, max(x - 1, 0) : x + width + 1]
        distances = np.minimum(cv2.distanceTransform(white, cv2.DIST_L2, cv2.DIST_MASK_5), max(white.shape))
        depths = np.pad((distances * masks.necks.STEPS + 0.5).astype(np.int32), 1).ravel()
        order, parts = piece.workspace.room("neck pixels", 2 * len(depths), np.int32).reshape(2, -1)
        masks.necks.cut_necks(white, depths, order, parts, np.zeros(depths.max() + 2, np.int32))
