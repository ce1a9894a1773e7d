"""The steps that Undo and Redo move through."""

from dataclasses import dataclass, replace

from edgethresh.service.tuning.lessons import MAX_MEGABYTES
from edgethresh.service.tuning.tuning import Tuning

MAX_STEPS = 200


@dataclass(frozen=True)
class Step:
    tuning: Tuning
    label: str = ""
    """What led to this tuning, in words that can follow "Undo"."""
    gesture: str | None = None
    """Changes in a row that name the same gesture, such as one drag of a slider, make one step."""


class History:
    def __init__(self, first: Tuning) -> None:
        self._steps = [Step(first)]
        self._place = 0

    @property
    def current(self) -> Step:
        return self._steps[self._place]

    def neighbour(self, direction: int) -> Step | None:
        """Returns the step before the current one for -1, or the one after it for 1."""
        place = self._place + direction
        return self._steps[place] if 0 <= place < len(self._steps) else None

    def move(self, direction: int) -> None:
        self._place += direction

    def add(self, step: Step) -> None:
        """Adds a step after the current one. A change with no effect makes none, and leaves Redo possible."""
        if step.tuning.is_like(self.current.tuning):
            self.amend(step.tuning)
            return
        continues = step.gesture is not None and step.gesture == self.current.gesture and self._place > 0
        self._steps[self._place + (not continues) :] = [step]
        while len(self._steps) > MAX_STEPS + 1 or self._megabytes() > 2 * MAX_MEGABYTES:
            del self._steps[0]
        self._place = len(self._steps) - 1

    def amend(self, tuning: Tuning) -> None:
        self._steps[self._place] = replace(self.current, tuning=tuning)

    def retract(self, tuning: Tuning) -> None:
        """Replaces a step that failed by what runs instead, or drops it if that is the step before."""
        if (before := self.neighbour(-1)) and before.tuning.is_like(tuning):
            del self._steps[self._place]
            self._place -= 1
        else:
            self.amend(tuning)

    def _megabytes(self) -> float:
        """Returns the size of the lessons that the steps keep in memory, removed ones included."""
        lessons = {lesson.number: lesson for step in self._steps for lesson in step.tuning.lessons}
        return sum(lesson.megabytes for lesson in lessons.values())
