"""Otsu's method on the joint histogram of pixels and their neighbourhoods."""

from __future__ import annotations

from edgethresh import kernels
from edgethresh.kernels.histogram import solvers
from edgethresh.lazy import cv2, np
from edgethresh.methods.histogram.cut import Cut
from edgethresh.methods.histogram.method import WHOLE, HistogramMethod
from edgethresh.methods.memory import Memory
from edgethresh.workpiece import Goal, Region, Workpiece


class Otsu2d(HistogramMethod):
    name = "otsu-2d"
    summary = "Otsu on each pixel together with its 3x3 mean."
    use = "Noisy pictures of objects wider than a few pixels."
    takes_joint_counts = True

    def cut(self, counts: np.ndarray) -> Cut | None:
        if counts.ndim == 1:  # on the diagonal the criterion is Otsu's own
            s = t = solvers.otsu.survey(counts)[0]
        else:
            s, t = solvers.joint.otsu_2d(counts)
        return Cut((t,), details={"s": s}) if t >= 0 else None

    def count(self, piece: Workpiece, part: Region = WHOLE) -> np.ndarray:
        """By pixel and mean."""
        counts = piece.workspace.buffer("joint counts", (256, 256), np.int64)
        grey, counted = self._grey[part], None if piece.counted is None else piece.counted[part]
        # One kernel for both cases, because a frame without edges must not start a compilation.
        if counted is None and piece.found_no_strong_edges:
            counted = np.broadcast_to(np.uint8(1), grey.shape)
        kernels.histogram.counting.count_jointly(grey, piece.plane[part], counted, counts)
        return counts

    def run(self, piece: Workpiece) -> None:
        self._average(piece)
        super().run(piece)
        if piece.goal is Goal.MAP and piece.grey is not None:
            piece.out += piece.grey.astype(np.int16) - piece.plane

    def threshold_to_steady(self, piece: Workpiece, memory: Memory) -> float | np.ndarray:
        self._average(piece)
        return super().threshold_to_steady(piece, memory)

    def _average(self, piece: Workpiece) -> None:
        """It is the mean that the threshold applies to."""
        self._grey, means = piece.plane, piece.scratch("neighbourhood means")
        piece.plane = cv2.blur(self._grey, (3, 3), means, borderType=cv2.BORDER_REPLICATE)
