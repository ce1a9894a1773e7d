"""Supervises a source: waits for it to appear, watches it for silence, and reopens it when it fails."""

import logging
import math
import time
from dataclasses import dataclass, field, replace
from typing import Any

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.sources.source import STARTING_PERIODS, Frame, Source, SourceLost, Subscription

log = logging.getLogger(__name__)

POLL_S = 0.1
SILENCE_S = 0.7
"""A source is offline after this long without a frame, or after `SILENT_PERIODS` if that is longer."""
SILENT_PERIODS = 2.5
REOPEN_S = 3.0
"""A silent source is reopened after at least this long."""
FIRST_FRAME_S = 8.0
"""A source that was just opened gets at least this long before it is reopened."""
UNKNOWN_RATE_S = 7.0
"""This much silence is allowed until a stream's rate is known, enough for one frame in five seconds."""
_LONG_GAP_S, _GAP_MEMORY_S = 0.25, 10.0
FIRST_RETRY_S, MAX_RETRY_S = 0.1, 2.0
_FRAMES_TO_RESET_BACKOFF = 10
_MAX_REPORTS_PER_OUTAGE = 10


@dataclass
class _Link:
    """Holds the connection state of one source."""

    source: Source
    exposure_ms: float | None
    has_delivered: bool = False
    is_open: bool = False
    is_absent: bool = False
    retry_at: float = 0.0
    retry_s: float = FIRST_RETRY_S
    frames_since_open: int = 0
    waiting_since: float | None = None
    corrupt_before_wait: int = 0
    stamp: int | None = None
    frame_at: float = 0.0
    long_gaps: tuple[float, float] = (0.0, 0.0)
    long_gap_at: float = 0.0
    had_rate: bool = False
    reported: set[str] = field(default_factory=set)

    @property
    def period_s(self) -> float:
        return max(1 / (self.source.fps or math.inf), (self.exposure_ms or 0) / 1000)

    def learn_gap(self, now: float) -> None:
        gap = now - self.frame_at
        if gap > _LONG_GAP_S:  # while the rate is unknown, one long gap counts as two
            self.long_gaps, self.long_gap_at = (self.long_gaps[1] if self.had_rate else gap, gap), now
        elif now - self.long_gap_at > _GAP_MEMORY_S:
            self.long_gaps = (0.0, 0.0)


class WatchedSource:
    """Wraps a source for the capture loop. One thread calls the methods, and any may read the attributes."""

    def __init__(self, source: Source, exposure_ms: float | None = None, clock: Any = time) -> None:
        self.problem = ""
        """This says why no frames come. It is empty while they do."""
        self.reconnects = 0
        self.heartbeats = 0
        """This count feeds the watchdog.

        It rises while frames come or the source says why they cannot, but not while the source is open and
        silent.
        """
        self.interrupted = False
        """This is true if the last frame was the first since the source was opened."""
        self._clock = clock
        self._link = _Link(source, exposure_ms)
        self._seq, self._seq_offset = -1, 0
        self._earlier_skipped = self._earlier_corrupt = 0

    @property
    def source(self) -> Source:
        return self._link.source

    @property
    def skipped(self) -> int:
        return self._earlier_skipped + (self.source.skipped if self._link.has_delivered else 0)

    @property
    def corrupt(self) -> int:
        return self._earlier_corrupt + self.source.corrupt

    @property
    def patience_s(self) -> float:
        """Returns how many seconds of silence are normal.

        Two long gaps raise it, since they show that frames come slowly or in bursts.
        """
        link = self._link
        minimum = REOPEN_S if not link.source.live else SILENCE_S if link.source.fps else UNKNOWN_RATE_S
        return max(minimum, SILENT_PERIODS * max(link.period_s, min(link.long_gaps)))

    def connect(self) -> None:
        """Tries once to open the source. It raises only errors that a retry cannot cure."""
        link = self._link
        try:
            link.source.open()
        except SourceLost as error:
            self._handle_loss(error)
        except SettingError as error:
            if link.has_delivered:  # these settings have worked, so a restart is worth trying
                raise EdgethreshError(str(error)) from None
            raise
        else:
            link.is_open, link.frames_since_open, link.waiting_since = True, 0, None
            if not link.has_delivered and not self.problem:
                log.info("Reading %s.", link.source.description)

    def next(self) -> Frame | None:
        """Returns the next frame, or None after about `POLL_S`. Raises `EOFError` at the end."""
        link = self._link
        if not link.is_open:
            self.heartbeats += link.is_absent
            if (wait := link.retry_at - self._clock.monotonic()) > 0:
                self._clock.sleep(min(wait, POLL_S))
            else:
                self.connect()
            return None
        if link.waiting_since is None:
            link.waiting_since, link.corrupt_before_wait = self._clock.monotonic(), link.source.corrupt
        try:
            frame = link.source.read(POLL_S)
        except SourceLost as error:
            self._handle_loss(error)
            return None
        if frame is not None and not (link.source.live and frame.captured_ns == link.stamp):
            return self._accept(frame)
        if frame is not None:  # once unplugged, some drivers repeat their last frame without waiting
            self._clock.sleep(POLL_S / 10)
        self._handle_silence(self._clock.monotonic() - link.waiting_since)
        return None

    def replace(self, source: Source, exposure_ms: float | None) -> None:
        """Switches to another source. If that can never open, it keeps the present one and raises."""
        self.close()
        earlier, counts = self._link, (self._earlier_skipped, self._earlier_corrupt)
        totals = self.skipped, self.corrupt
        self._link, (self._earlier_skipped, self._earlier_corrupt) = _Link(source, exposure_ms), totals
        try:
            self.connect()
        except EdgethreshError:
            source.close()
            self._link, (self._earlier_skipped, self._earlier_corrupt) = earlier, counts
            raise

    def close(self) -> None:
        self._link.is_open = False
        self.source.close()

    def _accept(self, frame: Frame) -> Frame:
        link, now = self._link, self._clock.monotonic()
        self.interrupted = link.frames_since_open == 0
        if not self.interrupted:
            link.learn_gap(now)
        elif link.has_delivered:
            self.reconnects += 1
        else:
            # Frames before the first read are not dropped frames.
            self._earlier_skipped -= link.source.skipped
        if self.problem:
            log.info("Frames flow from %s.", link.source.description)
            self.problem = ""
            link.reported.clear()
        link.frames_since_open += 1
        if link.frames_since_open == _FRAMES_TO_RESET_BACKOFF:
            link.retry_s = FIRST_RETRY_S
        link.has_delivered, link.stamp, link.frame_at, link.waiting_since = True, frame.captured_ns, now, None
        link.had_rate = bool(link.source.fps)
        self.heartbeats += 1
        self._seq_offset = max(self._seq_offset, self._seq + 1 - frame.seq)
        self._seq = frame.seq + self._seq_offset
        return replace(frame, seq=self._seq)

    def _handle_silence(self, seconds: float) -> None:
        link = self._link
        is_starting = link.frames_since_open == 0
        seconds -= STARTING_PERIODS * link.period_s * is_starting
        if not link.source.live or seconds < max(self.patience_s, REOPEN_S if is_starting else 0):
            self.heartbeats += not self.problem or link.is_absent
            return
        if isinstance(link.source, Subscription):
            self.heartbeats += 1
            self._report(link.source.explain_silence())
            return
        link.is_absent = False
        what = "only corrupt frames" if link.source.corrupt > link.corrupt_before_wait else "no frames"
        problem = f"{link.source.description} gives {what}. Check its connection and its power."
        self._report(problem)
        if seconds >= max(FIRST_FRAME_S if is_starting else REOPEN_S, 2 * self.patience_s):
            self._back_off()

    def _handle_loss(self, error: SourceLost) -> None:
        if not self.source.live:
            raise error
        self._link.is_absent = True
        self._report(str(error))
        self._back_off()

    def _back_off(self) -> None:
        link = self._link
        self.close()
        link.retry_at = self._clock.monotonic() + link.retry_s
        link.retry_s = min(2 * link.retry_s, MAX_RETRY_S)

    def _report(self, problem: str) -> None:
        self.problem = problem
        if problem not in self._link.reported and len(self._link.reported) < _MAX_REPORTS_PER_OUTAGE:
            self._link.reported.add(problem)
            log.warning("%s Waiting for it.", problem)
