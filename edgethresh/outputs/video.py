"""Writes video files: lossless FFV1 in Matroska, or H.264 in MP4 for watching.

Both are written frame by frame in a form that needs no index, so a file that was cut off still plays.
"""

import os
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np

from edgethresh.errors import EdgethreshError
from edgethresh.outputs.output import Output
from edgethresh.outputs.series import Parts, explaining_failure, write_all
from edgethresh.results.result import Result

MAX_LIVE_FRAMES_PER_FILE = 100_000
"""A file's index stays in memory until it is closed, so an endless source must change files."""

_DEFAULT_FPS = 30
_TICKS_PER_SECOND = 1000  # Matroska counts time in milliseconds.
_KEYFRAME_INTERVAL = 60
_HAS_HYBRID_MP4 = av.library_versions["libavformat"] >= (61, 7, 0)
"""Whether FFmpeg can turn a fragmented MP4 into an ordinary one when it is closed."""


class VideoFile(Output):
    """A new part starts when the frames change size or colour, and at the limits of size and length."""

    def __init__(
        self, name: str, path: Path, overwrite: bool = False, cap_bytes: int | None = None, live: bool = False
    ) -> None:
        self.name = name
        self.series = Parts(path, overwrite, cap_bytes)
        self._live = live
        self._rate = Fraction(_DEFAULT_FPS)
        self._part: _Part | None = None

    def open(self, fps: float | None) -> None:
        self._rate = Fraction(min(fps or _DEFAULT_FPS, _TICKS_PER_SECOND)).limit_denominator(1001)
        with explaining_failure(self.name):
            self.series.check_folder()

    def write(self, result: Result) -> None:
        picture = result.picture()
        with explaining_failure(self.name):
            if self._part and not self._fits(self._part, picture):
                self.close()
            if self._part is None:
                is_lossless = self.series.first.suffix.lower() == ".mkv"
                file = _File(self.series.begin(), self.series.is_pipe)
                self._part = _Part(file, picture.shape, is_lossless, self._rate, self._live)
                self.series.has_room(0)
            try:
                self._part.add(picture, result.captured_ns)
            except av.FFmpegError as error:
                size = f"{picture.shape[1]}x{picture.shape[0]}"
                raise EdgethreshError(f"Cannot encode {size} for {self.name}: {error}. Try PNGs.") from None

    def close(self) -> None:
        part, self._part = self._part, None
        if part:
            with explaining_failure(self.name):
                try:
                    part.finish()
                finally:
                    self.series.end(part.file.descriptor, is_empty=not part.is_playable)

    def _fits(self, part: "_Part", picture: np.ndarray) -> bool:
        is_long = self._live and part.frames >= MAX_LIVE_FRAMES_PER_FILE and not self.series.is_pipe
        return picture.shape == part.shape and not is_long and self.series.has_room(part.file.intact_size)


class _File:
    """The file object for FFmpeg. It keeps an error for `check`, because FFmpeg would garble it."""

    def __init__(self, descriptor: int, is_pipe: bool) -> None:
        self.descriptor = descriptor
        self.intact_size = 0
        self._is_pipe = is_pipe
        self._error: OSError | None = None

    def write(self, data: bytes) -> int:
        if self._error is None:
            try:
                write_all(self.descriptor, data)
            except OSError as error:
                self._error = error
        return len(data)

    def seekable(self) -> bool:
        return not self._is_pipe

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return os.lseek(self.descriptor, offset, whence)

    def tell(self) -> int:
        return self.seek(0, os.SEEK_CUR)

    def check(self) -> None:
        """If a write has failed, removes the incomplete frame and raises the error."""
        if self._error:
            with suppress(OSError):
                os.ftruncate(self.descriptor, self.intact_size)
            raise self._error
        self.intact_size = os.fstat(self.descriptor).st_size


class _Part:
    """One video file. A live source's frames keep their capture times, so gaps play as pauses."""

    def __init__(
        self, file: _File, shape: tuple[int, ...], is_lossless: bool, rate: Fraction, live: bool
    ) -> None:
        self.file, self.shape, self.frames = file, shape, 0
        self.is_playable = False
        self._is_lossless, self._rate, self._live = is_lossless, rate, live
        self._tick = Fraction(1, _TICKS_PER_SECOND) if live else 1 / rate
        self._container: Any = None
        self._stream: Any = None
        self._first_ns, self._last_tick = 0, -1

    def add(self, picture: np.ndarray, captured_ns: int) -> None:
        if not self._is_lossless and (self.shape[0] % 2 or self.shape[1] % 2):  # Players need even sides.
            padding = [(0, self.shape[0] % 2), (0, self.shape[1] % 2), (0, 0)]
            picture = np.pad(picture, padding[: picture.ndim], mode="edge")
        if self._container is None:
            self._start(picture)
            self._first_ns = captured_ns
        elapsed = round((captured_ns - self._first_ns) * _TICKS_PER_SECOND / 1e9) if self._live else 0
        self._last_tick = max(self._last_tick + 1, elapsed)
        frame = av.VideoFrame.from_ndarray(picture, "gray" if picture.ndim == 2 else "bgr24")
        frame.pts, frame.time_base = self._last_tick, self._tick
        self._mux(frame)
        self._check()
        self.frames += 1

    def finish(self) -> None:
        try:
            if self.frames:
                self._mux(None)
        finally:
            if self._container is not None:
                self._container.close()
        self._check()

    def _check(self) -> None:
        """Notes when the file becomes playable. The muxer holds each frame back until the next one."""
        before = self.file.intact_size
        self.file.check()
        self.is_playable |= self.frames > 0 and self.file.intact_size > before

    def _mux(self, frame: av.VideoFrame | None) -> None:
        for packet in self._stream.encode(frame):
            packet.duration = max(1, round(1 / self._rate / packet.time_base))
            self._container.mux(packet)

    def _start(self, picture: np.ndarray) -> None:
        if self._is_lossless:
            container, muxer_options = "matroska", {"cluster_size_limit": "0"}
            codec, pixel_format, codec_options = "ffv1", "gray" if picture.ndim == 2 else "bgr0", {}
        else:
            flags = "hybrid_fragmented" if _HAS_HYBRID_MP4 and self.file.seekable() else "empty_moov"
            container, muxer_options = "mp4", {"movflags": f"{flags}+frag_every_frame"}
            codec, pixel_format, codec_options = (
                "libx264",
                "yuv420p",
                {"preset": "ultrafast", "tune": "zerolatency"},
            )
            if codec not in av.codecs_available:
                codec, codec_options = "mpeg4", {"qmax": "6"}
        options = muxer_options | {"flush_packets": "1"}
        self._container = av.open(self.file, "w", format=container, container_options=options)
        self._stream = self._container.add_stream(codec, rate=self._rate, options=codec_options)
        encoder = self._stream.codec_context
        encoder.height, encoder.width = picture.shape[:2]
        encoder.pix_fmt, encoder.time_base = pixel_format, self._tick
        encoder.gop_size, encoder.thread_count = _KEYFRAME_INTERVAL, 1
