"""The largest groups of white pixels that touch."""

from edgethresh.measures.identities import Identities
from edgethresh.measures.measure import Mark, Measure, direction_of, in_frame
from edgethresh.measures.shapes import largest_shapes
from edgethresh.results.measurements import Blob, Blobs
from edgethresh.settings.declaring import whole
from edgethresh.workpiece import Workpiece


class FindBlobs(Measure):
    name, nothing = "blobs", Blobs()
    max_blobs = whole(5, "How many of the largest blobs to report.", 1, 100, of_streams=True)

    def take(self, piece: Workpiece) -> Blobs:
        shapes, count = largest_shapes(piece.out, self.max_blobs, piece.workspace)
        (left, top), ids = (
            piece.origin,
            piece.state.recall(Identities).of(shapes, max(piece.shape), piece.state),
        )
        largest = tuple(
            Blob(
                s.area, (left + s.left, top + s.top, s.width, s.height), in_frame(piece, s.x, s.y), s.angle, n
            )
            for s, n in zip(shapes, ids, strict=True)
        )
        return Blobs(count > 0, count, largest)

    @staticmethod
    def show(found: Blobs) -> tuple[str, list[Mark]]:
        words = (
            f"{found.count}, the largest of {found.largest[0].area} pixels{direction_of(found.largest[0])}"
        )
        labels = [(*blob.centroid, str(blob.id)) for blob in found.largest]
        return words, [("boxes", [blob.box for blob in found.largest]), ("labels", labels)]
