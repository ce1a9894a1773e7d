"""A lesson is a frozen frame with what was painted on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from edgethresh.errors import EdgethreshError
from edgethresh.lazy import cv2, np
from edgethresh.pictures.geometry import Geometry, Size

if TYPE_CHECKING:
    from edgethresh.teaching.teacher import Example

MAX_LESSONS = 16
MAX_MEGABYTES = 100
"""The lessons' pictures and labels may be this large before compression, and so on disk too."""
MAX_STROKES = 2000


@dataclass(frozen=True, eq=False)
class Stroke:
    serial: int
    """It rises from one stroke to the next, whichever lesson they are on."""
    wanted: bool
    width: int
    points: Sequence[tuple[int, int]]
    geometry: Geometry
    """The points are in the upright frame of this geometry, as it was when they were painted."""


@dataclass(frozen=True, eq=False)
class Lesson:
    """It never changes, so the steps of the history share its pixels."""

    number: int
    """The page and the routes know the lesson by this number until the service stops."""
    picture: np.ndarray
    """The frame as the camera gave it, before any turn or crop."""
    bit_depth: int | None = None
    saved_labels: np.ndarray | None = None
    """The labels that were read from disk."""
    strokes: tuple[Stroke, ...] = ()
    """What was painted since."""

    @property
    def size(self) -> Size:
        return self.picture.shape[1], self.picture.shape[0]

    @property
    def megabytes(self) -> float:
        return (self.picture.nbytes + self.size[0] * self.size[1]) / 1e6

    def labels(self) -> np.ndarray:
        """Returns the labels as `teach` reads them. They lie over `picture`."""
        from edgethresh.teaching.labels import UNLABELLED, UNWANTED, WANTED

        labels = np.full(self.picture.shape[:2], UNLABELLED, np.uint8)
        if self.saved_labels is not None:
            labels[:] = self.saved_labels
        for stroke in self.strokes:
            path = stroke.geometry.points_to_camera(np.array([stroke.points[0], *stroke.points]))
            label = WANTED if stroke.wanted else UNWANTED
            cv2.polylines(labels, [np.ascontiguousarray(path, np.int32)], False, (label,), stroke.width)
        return labels

    def example(self) -> Example:
        from edgethresh.teaching.teacher import Example

        return Example(self.picture, self.labels(), "a lesson", self.bit_depth)


def check_room(lessons: Sequence[Lesson]) -> None:
    if len(lessons) > MAX_LESSONS or sum(lesson.megabytes for lesson in lessons) > MAX_MEGABYTES:
        raise EdgethreshError(f"There is room for {MAX_LESSONS} lessons and {MAX_MEGABYTES} MB. Remove one.")
    if sum(len(lesson.strokes) for lesson in lessons) > MAX_STROKES:
        raise EdgethreshError(f"There is room for {MAX_STROKES} strokes. Undo some, or remove a lesson.")
