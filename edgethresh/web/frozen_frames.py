"""Holds the frames that the page has frozen. One becomes a lesson once it is painted on."""

from dataclasses import replace
from typing import TYPE_CHECKING

from edgethresh.errors import EdgethreshError
from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.view import View
from edgethresh.pictures.yuv import YuvImage
from edgethresh.service.control import Snapshot
from edgethresh.service.tuning.lessons import Lesson
from edgethresh.service.tuning.tuner import Tuner
from edgethresh.state.stream import StreamState

if TYPE_CHECKING:
    from edgethresh.teaching.novelty import Familiarity

_MAX_FRAMES = 6


class FrozenFrames:
    def __init__(self, tuner: Tuner) -> None:
        self._tuner = tuner
        self._recent: list[Lesson] = []
        self._familiarity: Familiarity | None = None
        self._familiar_numbers: list[int] = []

    def freeze(self, snapshot: Snapshot) -> Lesson:
        """Returns the frame in a form that a file holds exactly, so a saved lesson teaches the same."""
        from edgethresh.kernels.runtime.workspace import Workspace

        image = snapshot.frame.image
        if isinstance(image, YuvImage):
            unturned = Geometry(snapshot.geometry.camera_size)
            image = View(
                image, unturned, snapshot.recipe.decoding, Workspace(), StreamState()
            ).copy_of_frame()
        picture = image[:, :, :3] if image.ndim == 3 else image
        return Lesson(self._tuner.new_lesson_number(), picture, snapshot.frame.bit_depth)

    def freeze_if_unlike(self, snapshot: Snapshot) -> Lesson | None:
        """Keeps and returns the frame if it is unlike every lesson."""
        from edgethresh.teaching.novelty import Familiarity

        lessons = self._tuner.tuning.lessons
        numbers = [lesson.number for lesson in lessons]
        if self._familiarity is None or numbers != self._familiar_numbers:
            self._familiarity = Familiarity([lesson.example() for lesson in lessons])
            self._familiar_numbers = numbers
        if not self._familiarity.is_unlike(snapshot.frame.image):
            return None
        self.keep(frame := self.freeze(snapshot))
        return frame

    def keep(self, lesson: Lesson) -> None:
        """Keeps the frame without its paint, so that it stays on the page when its last stroke is undone."""
        others = [frame for frame in self._recent if frame.number != lesson.number]
        self._recent = [*others, replace(lesson, saved_labels=None, strokes=())][-_MAX_FRAMES:]

    def newest(self) -> Lesson | None:
        return self._recent[-1] if self._recent else None

    def find(self, number: int) -> Lesson:
        for lesson in (*self._tuner.tuning.lessons, *self._recent):
            if lesson.number == number:
                return lesson
        raise EdgethreshError('That frame is no longer kept. Press "New frame".')

    def clear(self) -> None:
        self._recent = []
