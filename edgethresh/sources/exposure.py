"""Fixing and locking exposure, gain and white balance, and setting the focus, on any camera that has them."""

import logging
import math
import time
from typing import Any, Protocol

from edgethresh.settings.of_sources import SourceSettings

log = logging.getLogger(__name__)

DIALS = ("exposure", "gain", "white_balance")
SETTLING_SECONDS = 1.0
SETTLING_FRAMES = 5


class Dials(Protocol):
    """An open camera's side of `DIALS`, in the units of the settings."""

    def has(self, dial: str) -> bool: ...

    def current(self, dial: str) -> Any:
        """What the camera has chosen, in a form that `fix` takes, or None if it won't say."""

    def fix(self, dial: str, value: Any) -> None:
        """Stop the automatic control, and set `value` unless it is None."""

    def free(self, dial: str) -> None: ...

    def focus(self, how: float | str) -> bool:
        """As the setting says, but for `infinity`, which is a distance too. False if the lens is fixed."""


class Settling:
    """Counts the frames of a camera whose automatic controls need time and frames to come to rest."""

    def __init__(self) -> None:
        self._frames, self._since = 0, 0.0

    def count_frame(self) -> bool:
        """Whether they have had both."""
        self._since = self._since if self._frames else time.monotonic()
        self._frames += 1
        return self._frames >= SETTLING_FRAMES and time.monotonic() - self._since >= SETTLING_SECONDS


class Exposure:
    """Outlives each connection, so that a camera comes back with the values that it left with."""

    def __init__(self, settings: SourceSettings) -> None:
        self._fixed = {dial: getattr(settings, dial) for dial in DIALS if getattr(settings, dial) is not None}
        self._locked = settings.lock_exposure
        self._held: dict[str, Any] | None = None
        self._dials: Dials | None = None
        self._lockable = True
        self._focus = math.inf if settings.focus == "infinity" else settings.focus
        self._settling = Settling()
        self._warned = False

    def attach(self, dials: Dials) -> None:
        self._dials, self._settling = dials, Settling()
        self._lockable = any(map(dials.has, DIALS))
        values = self._fixed | (self._held or {})
        for dial in filter(dials.has, DIALS):
            if dial in values:
                dials.fix(dial, values[dial])
            else:  # whoever had the camera before may have left it fixed
                dials.free(dial)
        missing = [dial for dial in self._fixed if not dials.has(dial)]
        missing += ["lock_exposure"] if self._locked and not self._lockable else []
        missing += ["focus"] if not dials.focus(self._focus or "continuous") and self._focus else []
        if missing and not self._warned:
            log.warning("Ignoring %s, which this camera does not have.", " and ".join(missing))
            self._warned = True

    def detach(self) -> None:
        self._dials = None

    def lock(self, locked: bool) -> bool:
        """Takes effect at the next frame. False if the camera has nothing to lock."""
        self._locked = locked
        return self._lockable

    def on_frame(self) -> None:
        dials = self._dials
        assert dials, "attach a camera first"
        if self._settling.count_frame() and self._locked and self._held is None:
            self._held = {
                dial: dials.current(dial) for dial in DIALS if dials.has(dial) and dial not in self._fixed
            }
            for dial, value in self._held.items():
                dials.fix(dial, value)
        elif not self._locked and self._held is not None:
            for dial in filter(dials.has, self._held):
                dials.free(dial)
            self._held, self._settling = None, Settling()
