"""What every source of frames provides."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from edgethresh.errors import EdgethreshError

if TYPE_CHECKING:
    from edgethresh.pictures.yuv import Image

STARTING_PERIODS = 10
"""Added to the wait for a first frame. A Pi camera hides seven while its exposure settles."""


class SourceLost(EdgethreshError):
    """A live source is absent, busy or broken for now. Close it, and open it again later."""


class Colour(IntEnum):
    """How much the reader wants colour. Without it, a YUV camera gives its luma alone."""

    UNUSED = 0
    WELCOME = 1
    """Only for show, so the frame's luma must be what it would have been."""
    NEEDED = 2


@dataclass(slots=True)
class Frame:
    image: "Image"
    """Full-range grey, BGR, or YUV. It may be the device's own memory: valid until `read` or `close`."""
    seq: int
    """The device's sequence number where it has one; it may start again after reopening."""
    captured_ns: int
    """On the clock of `time.monotonic_ns`."""
    bit_depth: int | None = None
    """Of a camera's uint16 frames."""
    still: bool = False
    """A picture that has nothing to do with the frame before it."""
    ros_header: tuple[str, int] | None = None
    """The `frame_id` and the stamp that a ROS image came with."""


class Source(Protocol):
    """Making one touches no device. It can be opened again after `close`. One thread uses it."""

    live: bool
    """A live source gives its newest frame; any other gives every frame."""
    description: str
    """For people: its name and, once open, the format, size and rate that it got. Holds no password."""
    fps: float | None
    """Once open. A stream's is measured, and None until then."""
    length: int | None
    """How many frames it will give, if known."""
    skipped: int
    """Frames passed over for a newer one, or lost by the driver, since it was made."""
    corrupt: int
    """Frames thrown away as short or damaged, since it was made."""
    colour: Colour
    """The reader may set it before any `open` or `read`. A grey source stays grey."""

    def open(self) -> None:
        """Raises `SourceLost` if a later try may succeed, else another `EdgethreshError`."""

    def read(self, timeout: float) -> Frame | None:
        """The next frame, or None if none came in `timeout` seconds. Raises `EOFError` or `SourceLost`."""

    def lock_exposure(self, locked: bool) -> bool:
        """Freeze or free exposure, gain and white balance, also after reopening. False if it has none."""

    def close(self) -> None:
        """Never raises, never hangs, and may be called twice."""


@runtime_checkable
class Subscription(Protocol):
    """A source whose silence is the sender's choice, so that opening it again would not help."""

    def explain_silence(self) -> str: ...


def describe(name: str, size: tuple[int, int], fps: float | None, *details: str) -> str:
    """An open source's `description`."""
    facts = (*details, f"{size[0]}x{size[1]}", f"{fps:.5g} fps" if fps else "")
    return f"{name} ({', '.join(filter(None, facts))})"
