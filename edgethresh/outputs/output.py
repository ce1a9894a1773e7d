"""What every destination of results provides."""

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from edgethresh.results.result import Result


class OutputGone(Exception):
    """The reader has left for good, as `head` leaves a pipe. That is no failure."""


class OutputBusy(Exception):
    """It passes this result over, and that is no failure. Unless it is by choice, it counts as a drop."""

    def __init__(self, is_by_choice: bool = False) -> None:
        self.is_by_choice = is_by_choice


class Output(Protocol):
    """Making one touches nothing. After `open`, one thread other than the capture loop's uses it."""

    name: str
    """As the user wrote it, less any password."""

    def open(self, fps: float | None) -> None:
        """Raises an `EdgethreshError` that names the cause and the remedy. May follow `close`."""

    def write(self, result: "Result") -> None:
        """May block. Must not change `result`, which other outputs share."""

    def report_offline(self, reason: str) -> None:
        """Called a few times a second for as long as the source gives no frames."""

    def close(self) -> None:
        """Leaves every file whole. May be called twice."""
