"""The `Binarizer`, which turns the frames of one stream into results."""

import threading
from itertools import count
from time import monotonic_ns
from typing import TYPE_CHECKING

import numpy as np

from edgethresh.errors import brief
from edgethresh.pictures.yuv import Image
from edgethresh.pipeline.config_file import resolve_with_config
from edgethresh.pipeline.keywords import MethodName, Settings, Unpack
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import PYTHON_SETTINGS, Recipe
from edgethresh.pipeline.warm_up import warm_up
from edgethresh.results.result import Result
from edgethresh.settings.setting import Setting
from edgethresh.settings.spelling import key_of
from edgethresh.state.stream import StreamState

_TIME = Setting("time", "float", None, "The frame's time in seconds.")


class Binarizer:
    """Turns the frames of one stream into results, keeping its buffers and history between them.

    It takes the same method and settings as `binarize`. Creating one compiles every kernel that it
    needs, so that no frame waits for the compiler.

    >>> binarizer = Binarizer("sauvola", window=51)
    >>> binarizer(np.full((480, 640), 200, np.uint8)).coverage
    1.0
    """

    def __init__(self, method: MethodName | None = None, **settings: Unpack[Settings]) -> None:
        self._pipeline = Pipeline(resolve_with_config(method, settings))
        self._lock = threading.Lock()
        self._frame_numbers = count()
        self._state = StreamState()
        warm_up(self.recipe)

    if not TYPE_CHECKING:  # type checkers would take it to allow any attribute

        def __setattr__(self, name: str, value: object) -> None:
            # A subclass may keep attributes of its own under these names.
            if name[0] != "_" and type(self) is Binarizer and key_of(name) in (*PYTHON_SETTINGS, "method"):
                raise AttributeError(f"A Binarizer's settings are fixed. Create a new one to change {name}.")
            super().__setattr__(name, value)

    def __call__(
        self,
        frame: Image,
        out: np.ndarray | None = None,
        *,
        time: float | None = None,
        still: bool = False,
        bit_depth: int | None = None,
    ) -> Result:
        """Returns the next frame's result.

        Args:
            frame: A grey or BGR array of uint8, uint16 or float.
            out: An array to write the mask to. Without it, each result has a new one.
            time: The frame's time in seconds, on any steady clock. Without it, frames are 1/30 s apart.
            still: Whether the picture has nothing to do with those around it.
            bit_depth: The number of bits that a uint16 camera uses.
        """
        if time is not None:
            time = _TIME.check(time)
        if bit_depth is not None and bit_depth not in range(1, 17):
            raise ValueError(f"bit_depth must be a whole number from 1 to 16, not {brief(bit_depth)}.")
        captured_ns = monotonic_ns()
        with self._lock:
            self._state.begin_frame(time, still)
            result = self._pipeline.run(frame, self._state, out, bit_depth)
            result.seq, result.captured_ns = next(self._frame_numbers), captured_ns
        return result

    def reset(self) -> None:
        """Forgets the frames so far, as after a cut or a reconnection."""
        with self._lock:
            self._state.reset()
            self._pipeline.last = None

    @property
    def recipe(self) -> Recipe:
        """The method and the checked settings."""
        return self._pipeline.recipe

    @property
    def grey(self) -> np.ndarray | None:
        """The last frame's whole plane before its preparation. It is valid until the next call."""
        if self._pipeline.last is None:
            return None
        view, plane = self._pipeline.last
        if view.geometry != view.geometry.whole():
            plane = self._pipeline.plane_of(view.whole(), StreamState())
        return plane.unprepared

    @property
    def stage_ms(self) -> dict[str, float]:
        """The milliseconds that the last frame spent in each stage."""
        return self._pipeline.stage_ms()
