"""Fixes or locks exposure, gain and white balance, and sets the focus, on any camera that has them."""

import logging
import math
import time
from typing import Any, Protocol

from edgethresh.settings.of_sources import SourceSettings

log = logging.getLogger(__name__)

CONTROLS = ("exposure", "gain", "white_balance")
SETTLING_SECONDS = 1.0
SETTLING_FRAMES = 5


class CameraControls(Protocol):
    """Gives access to an open camera's `CONTROLS`, in the units of the settings."""

    def has(self, control: str) -> bool: ...

    def current(self, control: str) -> Any:
        """Returns the value that the camera has chosen, in a form that `fix` takes, or None if unknown."""

    def fix(self, control: str, value: Any) -> None:
        """Turns the automatic control off, and sets `value` unless it is None."""

    def free(self, control: str) -> None:
        """Turns the automatic control back on."""

    def focus(self, how: float | str) -> bool:
        """Focuses "once", "continuous" or at a distance in metres. Returns False if the lens is fixed."""


class Settling:
    """Tracks whether a camera's automatic controls have had enough time and enough frames to settle."""

    def __init__(self) -> None:
        self._frames, self._since = 0, 0.0

    def count_frame(self) -> bool:
        """Counts one frame, and returns whether the controls have settled."""
        self._since = self._since if self._frames else time.monotonic()
        self._frames += 1
        return self._frames >= SETTLING_FRAMES and time.monotonic() - self._since >= SETTLING_SECONDS


class Exposure:
    """Applies the exposure settings and the lock.

    An instance outlives each connection, so that a camera that reconnects gets its locked values back.
    """

    def __init__(self, settings: SourceSettings) -> None:
        self._fixed = {
            control: getattr(settings, control)
            for control in CONTROLS
            if getattr(settings, control) is not None
        }
        self._locked = settings.lock_exposure
        self._locked_values: dict[str, Any] | None = None
        self._controls: CameraControls | None = None
        self._lockable = True
        self._focus = math.inf if settings.focus == "infinity" else settings.focus
        self._settling = Settling()
        self._warned = False

    def attach(self, controls: CameraControls) -> None:
        self._controls, self._settling = controls, Settling()
        self._lockable = any(map(controls.has, CONTROLS))
        values = self._fixed | (self._locked_values or {})
        for control in filter(controls.has, CONTROLS):
            if control in values:
                controls.fix(control, values[control])
            else:  # the last program to use the camera may have left it fixed
                controls.free(control)
        missing = [control for control in self._fixed if not controls.has(control)]
        missing += ["lock_exposure"] if self._locked and not self._lockable else []
        missing += ["focus"] if not controls.focus(self._focus or "continuous") and self._focus else []
        if missing and not self._warned:
            log.warning("Ignoring %s, which this camera does not have.", " and ".join(missing))
            self._warned = True

    def detach(self) -> None:
        self._controls = None

    def lock(self, locked: bool) -> bool:
        """Locks or unlocks from the next frame on. Returns False if the camera has nothing to lock."""
        self._locked = locked
        return self._lockable

    def on_frame(self) -> None:
        controls = self._controls
        assert controls, "attach a camera first"
        if self._settling.count_frame() and self._locked and self._locked_values is None:
            self._locked_values = {
                control: controls.current(control)
                for control in CONTROLS
                if controls.has(control) and control not in self._fixed
            }
            for control, value in self._locked_values.items():
                controls.fix(control, value)
        elif not self._locked and self._locked_values is not None:
            for control in filter(controls.has, self._locked_values):
                controls.free(control)
            self._locked_values, self._settling = None, Settling()
