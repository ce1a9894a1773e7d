"""Reads a V4L2 camera as a source."""

import errno
import time
from pathlib import Path

from edgethresh.errors import EdgethreshError
from edgethresh.settings.of_sources import DEFAULT_FPS, DEFAULT_SIZE, SourceSettings
from edgethresh.sources.exposure import Exposure
from edgethresh.sources.source import Colour, Frame, SourceLost, describe
from edgethresh.sources.v4l2 import modes
from edgethresh.sources.v4l2.buffers import BufferRing, FilledBuffer
from edgethresh.sources.v4l2.controls import Controls
from edgethresh.sources.v4l2.discovery import CameraTracker
from edgethresh.sources.v4l2.formats import PixelFormat
from edgethresh.sources.v4l2.node import Node
from edgethresh.sources.v4l2.unpacking import Unpacker

_MAX_REPEATED_FRAMES = 8
_MAX_STAMP_AGE_NS = 60 * 10**9
_SEE_CAMERAS = "`edgethresh cameras` lists what is attached."
_ERRNO_MESSAGES = {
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
        self._tracker = CameraTracker(path)
        self._exposure = Exposure(settings)
        self._node: Node | None = None
        self._has_worked = False

    def open(self) -> None:
        self.close()
        path = self._tracker.locate()
        if path is None:
            raise SourceLost(f"{self._path} {_ERRNO_MESSAGES[errno.ENOENT]}")
        self._path = path
        try:
            self._node = Node(path)
            self._controls = Controls(self._node)
            self._start(self._node)
        except OSError as error:
            is_v4l2 = self._node is not None or error.errno not in (errno.ENOTTY, errno.EINVAL)
            self.close()
            raise (
                self._lost(error) if is_v4l2 else self._unusable(f"is not a camera. {_SEE_CAMERAS}")
            ) from None
        except EdgethreshError:
            self.close()
            raise
        self._has_worked = True

    def read(self, timeout: float) -> Frame | None:
        assert self._node, "open the source first"
        if self.colour is Colour.NEEDED and self._has_unused_colour_format:
            self.open()
        deadline = time.monotonic() + timeout
        try:
            self._requeue_held()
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
        self._has_unused_colour_format = bool(coloured) and not mode.format.has_colour
        layout = modes.set_format(node, mode, settings.luma_range)
        self.fps = modes.set_rate(node, mode.fps)
        self._tracker.remember(node)
        self._unpack, self._bit_depth = Unpacker(layout), layout.format.bit_depth
        self._held: FilledBuffer | None = None
        self._previous: FilledBuffer | None = None
        self._seq = self._repeats = 0
        self._has_delivered_frame = False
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
        if node.non_camera_kind:
            raise self._unusable(f"is {node.non_camera_kind}, not a camera. {_SEE_CAMERAS}")
        formats, wanted = modes.readable_formats(node), self._settings.pixel_format
        if not formats:
            raise self._unusable(
                "has no grey, YUV, RGB or MJPEG format. For a Pi's ribbon camera, use picam."
            )
        allowed = [pixel_format for pixel_format in formats if wanted in (None, pixel_format.name)]
        if not allowed:
            names = ", ".join(dict.fromkeys(pixel_format.name for pixel_format in formats))
            raise self._unusable(f"has no pixel_format {wanted}. Choose from: {names}.")
        return allowed

    def _newest_frame(self) -> Frame | None:
        """Empties the driver's queue, keeps the newest good frame, and requeues the other buffers."""
        taken = self._ring.dequeue_all()
        if not taken:
            raise OSError(errno.EIO, "it stopped streaming")
        numbered = [(filled, seq) for filled in taken if (seq := self._sequence_number(filled)) is not None]
        stale, frame = self._is_stale(taken), None
        for filled, seq in reversed(numbered):
            if frame or stale:
                self.skipped += self._has_delivered_frame
            elif (image := self._unpack(filled.data, filled.other_planes, bool(self.colour))) is None:
                self.corrupt += 1
            else:
                frame, self._held = Frame(image, seq, _captured_ns(filled), self._bit_depth), filled
        for filled in taken:
            if filled is not self._held:
                self._ring.requeue(filled.index)
        self._has_delivered_frame = self._has_delivered_frame or frame is not None
        return frame

    def _sequence_number(self, filled: FilledBuffer) -> int | None:
        """Returns the driver's sequence number, extended past 32 bits, or None for an unusable frame."""
        previous, self._previous = self._previous, filled
        if previous is None:
            self._seq = filled.sequence
        elif filled.stamp_ns and filled.stamp_ns == previous.stamp_ns:
            self.corrupt += 1
            self._repeats += 1
            if self._repeats >= _MAX_REPEATED_FRAMES:
                raise OSError(errno.EIO, "it repeats one frame")
            return None
        else:
            step = (filled.sequence - previous.sequence) % 2**32
            step = step if 0 < step < 2**24 else 1  # otherwise the driver does not count, or has restarted
            self._seq += step
            self.skipped += (step - 1) * self._has_delivered_frame
        self._repeats = 0
        self.corrupt += filled.damaged
        return None if filled.damaged else self._seq

    def _is_stale(self, taken: list[FilledBuffer]) -> bool:
        """Returns whether the queue was full and even its newest frame is over 1.5 frame periods old.

        That happens after a pause in reading, because a driver with no empty buffer drops new frames.
        """
        if len(taken) < max(2, len(self._ring) - 1):
            return False
        age = (time.monotonic_ns() - _captured_ns(taken[-1])) / 1e9
        return age > 1.5 / (self.fps or DEFAULT_FPS)

    def _requeue_held(self) -> None:
        if self._held:
            held, self._held = self._held, None
            self._ring.requeue(held.index)

    def _lost(self, error: OSError) -> SourceLost:
        reason = _ERRNO_MESSAGES.get(
            error.errno or 0, f"failed: {error.strerror}. Check its cable and its power."
        )
        return SourceLost(f"{self._path} {reason}")

    def _unusable(self, reason: str) -> EdgethreshError:
        """Returns the error for a device that cannot serve as the camera.

        At the first opening that is the user's mistake. Later it means that another device has the camera's
        number for now, so a retry may succeed.
        """
        return (SourceLost if self._has_worked else EdgethreshError)(f"{self._path} {reason}")


def _captured_ns(filled: FilledBuffer) -> int:
    """Returns the driver's timestamp, or the present time if the stamp is from another clock."""
    now = time.monotonic_ns()
    return filled.stamp_ns if filled.monotonic and 0 <= now - filled.stamp_ns < _MAX_STAMP_AGE_NS else now
