"""The `demo` source delivers the demo scene, paced like a camera."""

import numpy as np

from edgethresh.settings.of_sources import DEFAULT_FPS, DEFAULT_SIZE, SourceSettings
from edgethresh.sources.demo.scene import Scene
from edgethresh.sources.pacing import Pacer
from edgethresh.sources.source import Colour, Frame, describe


class Demo:
    live = True
    colour = Colour.UNUSED
    length: int | None = None

    def __init__(self, name: str, settings: SourceSettings) -> None:
        self._size = settings.size or DEFAULT_SIZE
        self._rate = settings.fps or DEFAULT_FPS
        self.fps: float | None = self._rate
        self.description = describe(name, self._size, self._rate)
        self.skipped = self.corrupt = 0
        self._scene: Scene | None = None
        self._upcoming = 0

    def open(self) -> None:
        self._scene = Scene(self._size, self._rate)
        self._grey = np.empty(self._size[::-1], np.uint8)
        self._drawn: tuple[int, bool] | None = None
        self._pacer = Pacer(self._rate)

    def read(self, timeout: float) -> Frame | None:
        assert self._scene, "open the source first"
        number = self._pacer.newest(self._upcoming)
        if (number, bool(self.colour)) != self._drawn:
            self._pacer.yield_cpu(number, timeout)
            draw = self._scene.draw_in_colour if self.colour else self._scene.draw
            self._image = draw(number, self._grey)
            self._drawn = number, bool(self.colour)
        ready_ns = self._pacer.wait(number, timeout)
        if ready_ns is None:
            return None
        self.skipped += number - self._upcoming
        self._upcoming = number + 1
        return Frame(self._image, number, ready_ns)

    def lock_exposure(self, locked: bool) -> bool:
        return False

    def close(self) -> None:
        self._scene = None
