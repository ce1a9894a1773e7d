"""Keeps a stream's histogram, of which each frame recounts a part."""

from __future__ import annotations

from typing import TYPE_CHECKING

from edgethresh.kernels import histogram
from edgethresh.lazy import np
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace

# Counting a smaller frame in full is quicker than checking it for a change of scene.
_MIN_INCREMENTAL_PIXELS = 1 << 14


class RunningCount(Memory):
    """Holds the histogram of each stripe of rows, from the frame on which it was last counted."""

    depends_on, needs_every_frame = Stage.THRESHOLD, True

    def __init__(self) -> None:
        self._stripes = np.zeros((histogram.counting.STRIPES + 1, 256), np.int64)
        self._turn = 0
        self._shape: tuple[int, ...] | None = None

    def update(self, grey: np.ndarray, workspace: Workspace) -> np.ndarray:
        if grey.size < _MIN_INCREMENTAL_PIXELS or len(grey) < histogram.counting.STRIPES:
            return histogram.counting.count_levels(grey, workspace)
        counts, tally = np.empty(256, np.int64), histogram.counting.tally_of(workspace)
        # Steps of three spread consecutive turns over the rows, so that a thin object is met sooner.
        self._turn = (self._turn + 3) % histogram.counting.STRIPES
        restart, self._shape = grey.shape != self._shape, grey.shape
        histogram.stripes.update_stripes(grey, self._turn, restart, self._stripes, counts, tally)
        return counts
