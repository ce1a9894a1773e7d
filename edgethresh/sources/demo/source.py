"""The `demo` source: the demo scene, paced like a camera."""

import numpy as np

from edgethresh.sources.demo.scene import Scene
from edgethresh.sources.pacing import Pacer
from edgethresh.sources.settings import DEFAULT_FPS, DEFAULT_SIZE, SourceSettings
from edgethresh.sources.source import Frame, describe


class Demo:
    live = True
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
        self._image = np.empty(self._size[::-1], np.uint8)
        self._drawn: int | None = None
        self._pacer = Pacer(self._rate)

    def read(self, timeout: float) -> Frame | None:
        assert self._scene, "open the source first"
        number = self._pacer.newest(self._upcoming)
        if number != self._drawn:
            self._pacer.give_way(number, timeout)
            self._scene.draw(number, self._image)
            self._drawn = number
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
