"""The `camera` source waits until a camera is attached, then uses the first one."""

from edgethresh.settings.of_sources import SourceSettings
from edgethresh.sources.cameras import list_cameras
from edgethresh.sources.source import Colour, Frame, Source, SourceLost


class FirstCamera:
    """Delegates to the first camera that opens, and reconnects only to that camera afterwards."""

    live = True
    colour = Colour.UNUSED
    length: int | None = None

    def __init__(self, name: str, settings: SourceSettings) -> None:
        self.description = "the first camera"
        self.fps: float | None = None
        self.skipped = self.corrupt = 0
        self._settings = settings
        self._locked = settings.lock_exposure
        self._camera: Source | None = None

    def open(self) -> None:
        camera = self._camera or self._find()
        camera.lock_exposure(self._locked)
        camera.colour = self.colour
        camera.open()
        self._camera, self.description, self.fps = camera, camera.description, camera.fps

    def read(self, timeout: float) -> Frame | None:
        assert self._camera, "open the source first"
        self._camera.colour = self.colour
        try:
            return self._camera.read(timeout)
        finally:
            self.skipped, self.corrupt = self._camera.skipped, self._camera.corrupt

    def lock_exposure(self, locked: bool) -> bool:
        self._locked = locked
        return self._camera.lock_exposure(locked) if self._camera else True

    def close(self) -> None:
        if self._camera:
            self._camera.close()

    def _find(self) -> Source:
        from edgethresh.sources.opening import make_source

        cameras = list_cameras()
        if not cameras:
            raise SourceLost("No camera is attached. `edgethresh doctor` says why one may not be seen.")
        return make_source(cameras[0].source, **self._settings.given)
