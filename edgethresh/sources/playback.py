"""Plays videos and pictures as a source: every frame in turn or, with `realtime`, paced like a camera."""

import time
from collections.abc import Callable, Iterator
from typing import Protocol

import cv2

from edgethresh.errors import EdgethreshError
from edgethresh.pictures.yuv import Image, YuvImage
from edgethresh.settings.of_sources import DEFAULT_FPS, SourceSettings
from edgethresh.sources.pacing import Pacer
from edgethresh.sources.source import Colour, Frame

LazyFrame = Callable[[bool], Image | None]
"""Calling this produces a frame's pixels, so a skipped frame is spared that work.

The argument says whether colour is needed. The result is None for a damaged frame.
"""

_MAX_CATCH_UP_S = 0.25


class Recording(Protocol):
    name: str
    description: str
    fps: float | None
    length: int | None
    bit_depth: int | None
    still: bool
    timestamp: float | None
    """The time in seconds that the file states for the frame last yielded, if it states one."""

    def open(self) -> Iterator[LazyFrame]:
        """Returns the frames from the start."""

    def close(self) -> None: ...


def scaled(image: Image, size: tuple[int, int] | None) -> Image:
    if size is None or size == image.shape[1::-1]:
        return image
    if isinstance(image, YuvImage):
        return image.scaled(size)
    return cv2.resize(
        image, size, interpolation=cv2.INTER_AREA if size[0] < image.shape[1] else cv2.INTER_LINEAR
    )


class Playback:
    """Plays a `Recording`. A frame's `seq` is its index in the recording, and keeps rising on a loop."""

    colour = Colour.UNUSED

    def __init__(self, recording: Recording, settings: SourceSettings) -> None:
        self.live = settings.realtime
        self.description = recording.name
        self.fps: float | None = None
        self.length: int | None = None
        self.skipped = self.corrupt = 0
        self._recording = recording
        self._settings = settings
        self._pictures: Iterator[LazyFrame] = iter(())
        self._upcoming = 0
        self._ready: Frame | None = None
        self._time = 0.0
        self._last_timestamp: float | None = None

    def open(self) -> None:
        self.close()
        self._rewind()
        self.description = self._recording.description
        self.fps = self._settings.fps or self._recording.fps or DEFAULT_FPS
        self.length = None if self._settings.loop else self._recording.length
        self._pacer = Pacer(self.fps)

    def read(self, timeout: float) -> Frame | None:
        deadline = time.monotonic() + timeout
        if self.live:
            self._catch_up()
            self._pacer.yield_cpu(self._upcoming, 0 if self._ready else timeout)
        while self._ready is None:
            self._ready = self._next_frame()
            if self._ready is None and time.monotonic() >= deadline:
                return None
        frame = self._ready
        if self.live:
            ready_ns = self._pacer.wait(frame.seq, deadline - time.monotonic())
            if ready_ns is None:
                return None
            frame.captured_ns = ready_ns
        self._ready = None
        return frame

    def lock_exposure(self, locked: bool) -> bool:
        return False

    def close(self) -> None:
        self._pictures, self._ready = iter(()), None
        self._recording.close()

    def _rewind(self) -> None:
        self._recording.close()
        self._pictures = self._recording.open()
        self._any_good = False

    def _advance(self) -> LazyFrame:
        picture = next(self._pictures, None)
        if picture is None and self._any_good and self._settings.loop:
            self._rewind()
            picture = next(self._pictures, None)
        if picture is None and not self._any_good:
            raise EdgethreshError(
                f"{self._recording.name} holds no frame that can be read. Copy or save it again."
            )
        if picture is None:
            raise EOFError
        self._advance_time()
        self._upcoming += 1
        return picture

    def _advance_time(self) -> None:
        """Follows the file's timestamps while they rise, unless `fps` is set. Otherwise a period passes."""
        assert self.fps
        before, self._last_timestamp = self._last_timestamp, self._recording.timestamp
        now = None if self._settings.fps else self._last_timestamp
        if before is not None and now is not None and now > before:
            self._time += now - before
        elif self._upcoming:
            self._time += 1 / self.fps

    def _next_frame(self) -> Frame | None:
        image = self._advance()(self.colour is Colour.NEEDED)
        if image is None:
            self.corrupt += 1
            return None
        self._any_good = True
        image, recording = scaled(image, self._settings.size), self._recording
        seq, captured_ns = self._upcoming - 1, time.monotonic_ns()
        return Frame(image, seq, captured_ns, recording.bit_depth, recording.still, time=self._time)

    def _catch_up(self) -> None:
        """Skips the frames that are overdue, as a camera would have dropped them."""
        newest = self._pacer.newest(self._ready.seq if self._ready else self._upcoming)
        if self._ready and self._ready.seq < newest:
            self._ready = None
            self.skipped += 1
        give_up = time.monotonic() + _MAX_CATCH_UP_S
        while self._upcoming < newest:
            if time.monotonic() > give_up:  # decoding is slower than real time
                self._pacer.restart_at(self._upcoming)
                return
            self._advance()
            self._any_good = True
            self.skipped += 1
