"""The base class of outputs, and the exceptions by which an output tells its worker what happened."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from edgethresh.errors import EdgethreshError

if TYPE_CHECKING:
    from edgethresh.results.result import Result


class OutputGone(Exception):
    """The reader has left for good, as `head` leaves a pipe. This is not a failure."""


class OutputBusy(Exception):
    """The output skips this result, which is not a failure.

    It counts as a dropped result unless `is_by_choice`, which means that the user asked for a lower rate.
    """

    def __init__(self, is_by_choice: bool = False) -> None:
        self.is_by_choice = is_by_choice


class OutputStalled(EdgethreshError):
    """The other end has stopped taking data. This is a failure, but the output stays open."""


class OutputUnreachable(EdgethreshError):
    """The other end is away for now. It is tried again later, even if the run has only just started."""


class Output(ABC):
    """A destination for results. Creating one checks its name and has no side effects.

    After `open`, only its worker's thread calls it. Any exception not defined above makes the worker close
    the output and open it again later.
    """

    name: str
    """The output as the user wrote it, without any password."""
    live: bool = True
    """Whether the source is live. If so, a late result may be dropped; if not, the output may block."""
    resource: str | None = None
    """What it holds exclusively while open, such as a port.

    A reload closes the old holder of a resource before it opens the new one.
    """
    ready_at: float = 0.0
    """The `time.monotonic()` before which the other end cannot take results, as while a board boots."""

    @abstractmethod
    def open(self, fps: float | None) -> None:
        """Opens it, or raises an `EdgethreshError` that names the cause and the remedy. It may run again."""

    @abstractmethod
    def write(self, result: "Result") -> None:
        """Writes one result. It may block, but must not change `result`, which other outputs share."""

    def report_offline(self, reason: str) -> None:  # noqa: B027 (optional)
        """Tells the reader that there are no frames. It is called a few times a second while that lasts."""

    def close(self) -> None:  # noqa: B027 (optional)
        """Releases what it holds, and leaves every file complete. It may be called twice."""
