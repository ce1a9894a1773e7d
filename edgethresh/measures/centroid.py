"""The centre of all white pixels."""

from edgethresh.lazy import cv2, np
from edgethresh.measures.measure import Mark, Measure, direction_of, rounded
from edgethresh.pictures.view import View
from edgethresh.results.measurements import Centroid
from edgethresh.state.stream import StreamState
from edgethresh.steps.values import Mask


class FindCentroid(Measure):
    name, nothing = "centroid", Centroid()

    def take(self, mask: Mask, view: View, state: StreamState) -> Centroid:
        columns, rows = (cv2.reduce(mask.pixels, a, cv2.REDUCE_SUM, dtype=cv2.CV_32S).ravel() for a in (0, 1))
        total = int(rows.sum())
        if not total:
            return Centroid()
        x, y = (int(sums @ np.arange(sums.size)) / total for sums in (columns, rows))
        return Centroid(True, *rounded(view.geometry.point_to_frame(x, y)))

    @staticmethod
    def show(found: Centroid) -> tuple[str, list[Mark]]:
        return f"{found.x:.1f}, {found.y:.1f}{direction_of(found)}", [("spot", [(found.x, found.y)])]
