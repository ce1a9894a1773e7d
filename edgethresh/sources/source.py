"""Defines the interface that every source of frames implements."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from edgethresh.errors import EdgethreshError

if TYPE_CHECKING:
    from edgethresh.pictures.yuv import Image

STARTING_PERIODS = 10
"""The wait for a first frame is longer by this many frame periods.

A Pi camera discards seven frames while its exposure settles.
"""


class SourceLost(EdgethreshError):
    """A live source is absent, busy or broken for now. Close it, and open it again later."""


class Colour(IntEnum):
    """Says whether the reader needs colour. With `UNUSED`, a YUV camera delivers only its luma."""

    UNUSED = 0
    WELCOME = 1
    """Colour is wanted only for display, so asking for it must not change the frame's luma."""
    NEEDED = 2


@dataclass(slots=True)
class Frame:
    image: "Image"
    """The pixels are full-range grey, BGR or YUV.

    They may be in the device's own memory, so they are valid only until the next `read` or `close`.
    """
    seq: int
    """This is the device's sequence number where it has one. It may restart after reopening."""
    captured_ns: int
    """This is the time of capture, on the clock of `time.monotonic_ns`."""
    bit_depth: int | None = None
    """A uint16 frame has this many significant bits, if the source knows it."""
    still: bool = False
    """The frame is a separate picture, unrelated to the frame before it."""
    ros_header: tuple[str, int] | None = None
    """A ROS image came with this `frame_id` and this stamp in nanoseconds."""
    crop: tuple[float, float] | None = None
    """The frame shows this share of the sensor's width, and the widest mode would show the second share."""
    time: float | None = None
    """A recording's own time for the frame, in seconds from its start. It is None for a camera."""


class Source(Protocol):
    """A source delivers frames to one thread. Creating it touches no device, and it can be reopened."""

    live: bool
    """A live source gives its newest frame; any other gives every frame."""
    description: str
    """This shows the user the name and, once open, the format, size and rate. It holds no password."""
    fps: float | None
    """The frame rate is known once the source is open. A stream's is None until it has been measured."""
    length: int | None
    """The source will deliver this many frames, or None if that is unknown."""
    skipped: int
    """This counts the frames dropped for a newer one, or lost by the driver, since creation."""
    corrupt: int
    """This counts the frames discarded as truncated or damaged, since creation."""
    colour: Colour
    """The reader may set this before any `open` or `read`. A grey source stays grey."""

    def open(self) -> None:
        """Raises `SourceLost` if a later try may succeed, else another `EdgethreshError`."""

    def read(self, timeout: float) -> Frame | None:
        """Returns the next frame, or None after `timeout` seconds. Raises `EOFError` or `SourceLost`."""

    def lock_exposure(self, locked: bool) -> bool:
        """Locks or unlocks exposure, gain and white balance, also across reopening.

        Returns False if the source has none of them.
        """

    def close(self) -> None:
        """Releases the device. It never raises, never hangs, and may be called twice."""


@runtime_checkable
class Subscription(Protocol):
    """This kind of source is silent when its publisher chooses, so reopening it would not help."""

    def explain_silence(self) -> str: ...


def describe(name: str, size: tuple[int, int], fps: float | None, *details: str) -> str:
    """Formats an open source's `description`, such as `demo (640x480, 30 fps)`."""
    facts = (*details, f"{size[0]}x{size[1]}", f"{fps:.5g} fps" if fps else "")
    return f"{name} ({', '.join(filter(None, facts))})"
