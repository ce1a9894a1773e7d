"""What the HTTP routes see of a running service. Every method may be called from any thread."""

from concurrent.futures import Future
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol

if TYPE_CHECKING:
    import numpy as np

    from edgethresh.pictures.geometry import Geometry
    from edgethresh.pipeline.recipe import Recipe
    from edgethresh.results.result import Result
    from edgethresh.service.settings import Config
    from edgethresh.service.tuning.tuner import Tuner
    from edgethresh.sources.source import Frame

State = Literal["starting", "running", "offline", "stopped"]

METRICS_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


@dataclass(frozen=True, slots=True)
class OutputStatus:
    name: str
    written: int = 0
    dropped: int = 0
    failures: int = 0
    problem: str = ""
    """Why it is failing now; empty while it works."""


@dataclass(frozen=True, slots=True)
class Status:
    """The service at one moment. `dataclasses.asdict` makes it ready for JSON."""

    state: State
    reason: str = ""
    """Why no masks flow, for people. It may name devices and files."""
    source: str = ""
    method: str = ""
    fps: float = 0.0
    """Measured over the last few seconds, as are the times. All are 0 while no frames flow."""
    latency_ms: float = 0.0
    """Median, from capture until the outputs are handed the result."""
    process_ms: float = 0.0
    budget_ms: float | None = None
    frames: int = 0
    dropped: int = 0
    """Skipped for a newer frame, lost or corrupt. Each output counts its own drops besides."""
    overruns: int = 0
    reconnects: int = 0
    degraded: bool = False
    exposure_locked: bool = False
    notice: str = ""
    """The last change that had to be undone, such as a roi outside the frame; cleared by the next change."""
    reload_refusal: str = ""
    """Why the last reload was refused, if it was."""
    work: str = ""
    """Is "compiling" or "learning" while a change of the tuning takes long."""
    revision: int = 0
    """Rises whenever the tuning is changed, saved or reloaded."""
    run_id: str = ""
    """Differs from one start of the service to the next."""
    outputs: tuple[OutputStatus, ...] = ()

    @property
    def healthy(self) -> bool:
        """True only while frames flow."""
        return self.state == "running"


@dataclass(frozen=True, slots=True)
class Snapshot:
    """One frame. Viewers share it, so nobody changes it."""

    frame: "Frame"
    """The frame as the source gave it, with a copy of its image."""
    result: "Result"
    recipe: "Recipe"
    geometry: "Geometry"
    plane: "np.ndarray"
    """A copy of the prepared plane, as the method saw it."""


class Control(Protocol):
    config: "Config"
    tuner: "Tuner"
    """It makes every change. Its methods block, so an event loop calls them in a thread."""

    def status(self) -> Status: ...

    def metrics(self) -> bytes:
        """Prometheus text, of `METRICS_CONTENT_TYPE`."""

    def latest(self) -> "Result | None":
        """The newest result, or None unless frames flow."""

    def next_snapshot(self) -> Future[Snapshot]:
        """The next frame, copied once however many ask. It stays pending while no frames flow: cancel it."""

    def recipe(self) -> "Recipe":
        """The settings asked for, even while cheaper ones are in use."""
