"""Everything that one stream remembers between frames.

Methods and steps hold only their settings, so a recipe can be exchanged while the stream goes on.
"""

from typing import Any, ClassVar, TypeVar

from edgethresh.state.stage import Stage

ASSUMED_PERIOD_S = 1 / 30
"""The time between two frames that come without a time of their own."""


class Memory:
    """One thing that a stream remembers. It is created without arguments, and forgotten by being dropped."""

    depends_on: ClassVar[Stage]
    """The last stage whose settings shape it. A change to that stage or an earlier one makes it wrong."""
    needs_every_frame: ClassVar[bool] = False
    """Whether it describes the frame just before, and so is out of date once it has missed one."""

    last_used = 0
    """The number of the frame on which it was last recalled."""


AnyMemory = TypeVar("AnyMemory", bound=Memory)


class StreamState:
    """The memories and the clock of one stream. It serves one caller at a time."""

    __slots__ = ("_last_blob_id", "_memories", "elapsed", "frames", "is_still", "period", "time")

    def __init__(self) -> None:
        self.frames = 0
        """How many frames have begun."""
        self.time = 0.0
        """The current frame's time, in seconds."""
        self.period = ASSUMED_PERIOD_S
        """The seconds since the frame before. It is always positive."""
        self.elapsed = 0.0
        """The sum of the periods so far. Unlike `time`, it never runs backward."""
        self.is_still = True
        """Whether the current frame has nothing to do with those around it."""
        self._memories: dict[type[Memory], Any] = {}
        self._last_blob_id = 0

    def begin_frame(self, time: float | None = None, is_still: bool = False) -> None:
        """Advances the clock. A time that does not rise counts as one assumed period later."""
        if time is None:
            time = self.time + ASSUMED_PERIOD_S if self.frames else 0.0
        self.period = time - self.time if self.frames and time > self.time else ASSUMED_PERIOD_S
        self.time, self.is_still = time, is_still
        self.elapsed += self.period
        self.frames += 1
        if is_still:
            self.reset()

    def recall(self, kind: type[AnyMemory]) -> AnyMemory:
        """Returns the stream's memory of that kind, or a new one if it has none that is up to date."""
        memory = self._memories.get(kind)
        if memory is None or (kind.needs_every_frame and memory.last_used < self.frames - 1):
            memory = self._memories[kind] = kind()
        memory.last_used = self.frames
        return memory

    def new_blob_id(self) -> int:
        """Returns an id that no blob of this stream has had, even before a reset."""
        self._last_blob_id += 1
        return self._last_blob_id

    def forget_from(self, changed: Stage) -> None:
        """Drops the memories that new settings at the stage `changed` would make wrong."""
        self._memories = {kind: kept for kind, kept in self._memories.items() if kind.depends_on < changed}

    def reset(self) -> None:
        """Drops every memory, as after a cut or a reconnection."""
        self._memories.clear()
