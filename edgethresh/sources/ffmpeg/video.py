"""Presents a video file as a `Recording`."""

import logging
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import av

from edgethresh.errors import EdgethreshError
from edgethresh.settings.of_sources import SourceSettings
from edgethresh.sources.ffmpeg.decoding import Converter, Decoder, open_container
from edgethresh.sources.playback import LazyFrame, Playback
from edgethresh.sources.source import describe

log = logging.getLogger(__name__)


class Video:
    still = False

    def __init__(self, path: Path) -> None:
        self.name = self.description = str(path)
        self.fps: float | None = None
        self.length: int | None = None
        self.bit_depth: int | None = None
        self.timestamp: float | None = None
        self._path = path
        self._container: Any = None
        self._convert = Converter()
        self._warned = False

    def open(self) -> Iterator[LazyFrame]:
        try:
            self._container = open_container(f"file:{self._path}")  # "file:" lets the name hold a colon
            decoder = Decoder(self._container)
        except (av.FFmpegError, OSError, LookupError) as error:
            self.close()
            raise EdgethreshError(f"Cannot read {self.name}: {_explain(error)}") from None
        decoder.stream.codec_context.thread_type = "AUTO"
        self.fps, self.bit_depth = decoder.fps, decoder.bit_depth
        seconds = (self._container.duration or 0) / av.time_base
        self.length = decoder.stream.frames or round(seconds * (self.fps or 0)) or None
        self.description = describe(self.name, decoder.size, self.fps, decoder.codec_name)
        return self._pictures(decoder)

    def close(self) -> None:
        if self._container:
            container, self._container = self._container, None
            container.close()

    def _pictures(self, decoder: Decoder) -> Iterator[LazyFrame]:
        whole, failed = 0, False
        try:
            for frame in decoder.frames():
                whole += frame is not None
                failed |= frame is None
                self.timestamp = frame.time if frame else None
                yield partial(self._convert, frame) if frame else lambda _: None
        except av.FFmpegError:
            failed = True
        if whole and (failed or self._ended_early(decoder)) and not self._warned:
            log.warning("%s is damaged or cut short. Frames that could be read: %d.", self.name, whole)
            self._warned = True

    def _ended_early(self, decoder: Decoder) -> bool:
        """Returns whether frames are missing. A length estimated from the duration gets 10 % of slack."""
        return decoder.packets < (decoder.stream.frames or 0.9 * (self.length or 0) - 1)


def _explain(error: Exception) -> str:
    if isinstance(error, PermissionError | FileNotFoundError):
        return f"{str(error.strerror).lower()}. Check the path and its permissions."
    return "it is not a video or a picture, or it is damaged or cut short. Copy or save it again."


def play(name: str, settings: SourceSettings) -> Playback:
    return Playback(Video(Path(name)), settings)
