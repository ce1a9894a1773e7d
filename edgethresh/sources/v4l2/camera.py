"""A V4L2 camera as a source."""

import errno
import time
from pathlib import Path

from edgethresh.errors import EdgethreshError
from edgethresh.settings.of_sources import DEFAULT_FPS, DEFAULT_SIZE, SourceSettings
from edgethresh.sources.exposure import Exposure
from edgethresh.sources.source import Colour, Frame, SourceLost, describe
from edgethresh.sources.v4l2 import modes
from edgethresh.sources.v4l2.buffers import BufferRing, Filled
from edgethresh.sources.v4l2.controls import Controls
from edgethresh.sources.v4l2.discovery import Tracker
from edgethresh.sources.v4l2.formats import PixelFormat
from edgethresh.sources.v4l2.node import Node
from edgethresh.sources.v4l2.unpacking import Unpacker

_MOST_REPEATS = 8
_OLDEST_STAMP_NS = 60 * 10**9
_SEE_CAMERAS = "`edgethresh cameras` lists what is attached."
_TROUBLES = {
    errno.ENOENT: f"is not there. Check the cable. {_SEE_CAMERAS}",
    errno.ENODEV: "was unplugged.",
    errno.EBUSY: "is busy. Stop the other program that uses it; `edgethresh doctor` names it.",
    errno.EACCES: "may not be opened by this user. Join the video group: sudo usermod -aG video $USER",
    errno.ENOSPC: "has too little USB bandwidth. Lower size or fps, or set pixel_format to mjpeg.",
}


class V4l2Camera:
    live = True
    colour = Colour.UNUSED
    length: int | None = None

    def __init__(self, name: str, settings: SourceSettings) -> None:
        path = Path(name)
        self.description = str(path)
        self.fps: float | None = None
        self.skipped = self.corrupt = 0
        self._path = path
        self._settings = settings
        self._tracker = Tracker(path)
        self._exposure = Exposure(settings)
        self._node: Node | None = None
        self._has_worked = False

    def open(self) -> None:
        self.close()
        path = self._tracker.locate()
        if path is None:
            raise SourceLost(f"{self._path} {_TROUBLES[errno.ENOENT]}")
        self._path = path
        try:
            self._node = Node(path)
            self._controls = Controls(self._node)
            self._start(self._node)
        except OSError as error:
            is_v4l2 = self._node is not None or error.errno not in (errno.ENOTTY, errno.EINVAL)
            self.close()
            raise self._lost(error) if is_v4l2 else self._unfit(f"is no camera. {_SEE_CAMERAS}") from None
        except EdgethreshError:
            self.close()
            raise
        self._has_worked = True

    def read(self, timeout: float) -> Frame | None:
        assert self._node, "open the source first"
        if self.colour is Colour.NEEDED and self._passed_over_colour:
            self.open()
        deadline = time.monotonic() + timeout
        try:
            self._give_back()
            while self._node.wait(deadline - time.monotonic()):
                if frame := self._newest_frame():
                    self._exposure.on_frame()
                    self._controls.on_frame()
                    return frame
                if time.monotonic() >= deadline:
                    break
        except OSError as error:
            raise self._lost(error) from None
        return None

    def lock_exposure(self, locked: bool) -> bool:
        return self._exposure.lock(locked)

    def close(self) -> None:
        if self._node:
            self._exposure.detach()
            self._controls.restore()
            self._node.close()
            self._node = None

    def _start(self, node: Node) -> None:
        settings = self._settings
        size, fps = settings.size or DEFAULT_SIZE, settings.fps or DEFAULT_FPS
        allowed = self._allowed_formats(node)
        coloured = [pixel_format for pixel_format in allowed if pixel_format.has_colour]
        needs_colour = self.colour is Colour.NEEDED
        mode = modes.choose_mode(node, coloured if needs_colour and coloured else allowed, size, fps)
        self._passed_over_colour = bool(coloured) and not mode.format.has_colour
        layout = modes.set_format(node, mode, settings.luma_range)
        self.fps = modes.set_rate(node, mode.fps)
        self._tracker.remember(node)
        self._unpack, self._bit_depth = Unpacker(layout), layout.format.bit_depth
        self._held: Filled | None = None
        self._previous: Filled | None = None
        self._seq = self._repeats = 0
        self._flowing = False
        self._ring = BufferRing(node)
        self._controls.keep_frame_rate()
        self._exposure.attach(self._controls)
        kind = layout.format.name + (" 16..235" if layout.limited else "")
        self.description = describe(
            str(node.path), (layout.width, layout.height), self.fps, node.identity.card, kind
        )

    def _allowed_formats(self, node: Node) -> list[PixelFormat]:
        if node.awaits_producer:
            raise SourceLost(f"{self._path} is a loopback device that nothing writes to. Start its producer.")
        if node.other_purpose:
            raise self._unfit(f"is {node.other_purpose}, not a camera. {_SEE_CAMERAS}")
        formats, wanted = modes.readable_formats(node), self._settings.pixel_format
        if not formats:
            raise self._unfit("has no grey, YUV, RGB or MJPEG format. For a Pi's ribbon camera, use picam.")
        allowed = [pixel_format for pixel_format in formats if wanted in (None, pixel_format.name)]
        if not allowed:
            names = ", ".join(dict.fromkeys(pixel_format.name for pixel_format in formats))
            raise self._unfit(f"has no pixel_format {wanted}. Choose from: {names}.")
        return allowed

    def _newest_frame(self) -> Frame | None:
        """Empty the driver's queue, keep the last good frame, and give the other buffers back."""
        taken = self._ring.take_all()
        if not taken:
            raise OSError(errno.EIO, "it stopped streaming")
        numbered = [(filled, seq) for filled in taken if (seq := self._number(filled)) is not None]
        stale, frame = self._is_stale(taken), None
        for filled, seq in reversed(numbered):
            if frame or stale:
                self.skipped += self._flowing
            elif (image := self._unpack(filled.data, filled.more_data, bool(self.colour))) is None:
                self.corrupt += 1
            else:
                frame, self._held = Frame(image, seq, _captured_ns(filled), self._bit_depth), filled
        for filled in taken:
            if filled is not self._held:
                self._ring.give_back(filled.index)
        self._flowing = self._flowing or frame is not None
        return frame

    def _number(self, filled: Filled) -> int | None:
        """The driver's sequence number, carried past its wrap; None for a frame that is of no use."""
        previous, self._previous = self._previous, filled
        if previous is None:
            self._seq = filled.sequence
        elif filled.stamp_ns and filled.stamp_ns == previous.stamp_ns:
            self.corrupt += 1
            self._repeats += 1
            if self._repeats >= _MOST_REPEATS:
                raise OSError(errno.EIO, "it repeats one frame")
            return None
        else:
            step = (filled.sequence - previous.sequence) % 2**32
            step = step if 0 < step < 2**24 else 1  # else the driver does not count, or began again
            self._seq += step
            self.skipped += (step - 1) * self._flowing
        self._repeats = 0
        self.corrupt += filled.damaged
        return None if filled.damaged else self._seq

    def _is_stale(self, taken: list[Filled]) -> bool:
        """A driver with no empty buffer drops new frames, so after a pause even its newest is old."""
        if len(taken) < max(2, len(self._ring) - 1):
            return False
        age = (time.monotonic_ns() - _captured_ns(taken[-1])) / 1e9
        return age > 1.5 / (self.fps or DEFAULT_FPS)

    def _give_back(self) -> None:
        if self._held:
            held, self._held = self._held, None
            self._ring.give_back(held.index)

    def _lost(self, error: OSError) -> SourceLost:
        trouble = _TROUBLES.get(error.errno or 0, f"failed: {error.strerror}. Check its cable and its power.")
        return SourceLost(f"{self._path} {trouble}")

    def _unfit(self, reason: str) -> EdgethreshError:
        """A mistake at first; later, a sign that something else has the camera's name for now."""
        return (SourceLost if self._has_worked else EdgethreshError)(f"{self._path} {reason}")


def _captured_ns(filled: Filled) -> int:
    """The driver's stamp, unless it is from some other clock."""
    now = time.monotonic_ns()
    return filled.stamp_ns if filled.monotonic and 0 <= now - filled.stamp_ns < _OLDEST_STAMP_NS else now
