"""Pixels that hold NaN or an infinity, which the method saw filled in from their neighbours."""

from edgethresh.lazy import np
from edgethresh.steps.step import Cleaning
from edgethresh.workpiece import Workpiece


class Valueless(Cleaning):
    def run(self, piece: Workpiece) -> None:
        if (values := piece.unfilled) is None:
            return
        piece.out[values == np.inf] = 255 * self.method.has_surface ^ piece.flip
        piece.out[values == -np.inf] = piece.flip
        piece.out[np.isnan(values)] = 0
