"""Finds blobs: the connected components of the mask's white pixels."""

from edgethresh.measures.identities import Identities
from edgethresh.measures.measure import Mark, Measure, direction_of, rounded
from edgethresh.measures.shapes import largest_shapes
from edgethresh.pictures.view import View
from edgethresh.results.measurements import Blob, Blobs
from edgethresh.settings.declaring import whole
from edgethresh.state.stream import StreamState
from edgethresh.steps.values import Mask


class FindBlobs(Measure):
    name, nothing = "blobs", Blobs()
    max_blobs = whole(5, "Report this many of the largest blobs.", 1, 100, of_streams=True)

    def take(self, mask: Mask, view: View, state: StreamState) -> Blobs:
        found, count = largest_shapes(mask.pixels, self.max_blobs, view.workspace)
        shapes = [shape.in_frame(view.geometry) for shape in found]
        ids = state.recall(Identities).of(shapes, max(view.geometry.size), state)
        largest = tuple(
            Blob(shape.area, shape.box, rounded((shape.x, shape.y)), shape.angle, number)
            for shape, number in zip(shapes, ids, strict=True)
        )
        return Blobs(count > 0, count, largest)

    @staticmethod
    def show(found: Blobs) -> tuple[str, list[Mark]]:
        words = (
            f"{found.count}, the largest of {found.largest[0].area} pixels{direction_of(found.largest[0])}"
        )
        labels = [(*blob.box, str(blob.id)) for blob in found.largest]
        return words, [("boxes", [blob.box for blob in found.largest]), ("labels", labels)]
