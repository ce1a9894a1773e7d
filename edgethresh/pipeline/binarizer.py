"""The `Binarizer`, which turns the frames of one stream into results."""

import threading
from time import monotonic_ns
from typing import TYPE_CHECKING, Any

import numpy as np

from edgethresh.errors import brief
from edgethresh.pictures.yuv import Image
from edgethresh.pipeline.config_file import resolve_with_config
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import PYTHON_SETTINGS, Recipe
from edgethresh.pipeline.warm_up import warm_up
from edgethresh.results.result import Result
from edgethresh.settings.spelling import key_of
from edgethresh.state.stream import StreamState


class Binarizer:
    """Turns the frames of one stream into results, keeping its buffers and history between them.

    It takes the same method and settings as `binarize`. Making one compiles every kernel that it
    needs, so that no frame waits for the compiler.

    >>> binarizer = Binarizer("sauvola", window=51)
    >>> binarizer(np.full((480, 640), 200, np.uint8)).coverage
    1.0
    """

    def __init__(self, method: str | None = None, **settings: Any) -> None:
        self._pipeline = Pipeline(resolve_with_config(method, settings))
        self._lock = threading.Lock()
        self._frames = 0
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
        still: bool = False,
        bit_depth: int | None = None,
    ) -> Result:
        """The next frame's result. Its mask is a new array, unless `out` is given.

        `still` marks a picture unrelated to those around it. `bit_depth` is that of a uint16 camera.
        """
        if bit_depth is not None and bit_depth not in range(1, 17):
            raise ValueError(f"bit_depth must be a whole number from 1 to 16, not {brief(bit_depth)}.")
        captured_ns = monotonic_ns()
        with self._lock:
            self._state.begin_frame(None, still)
            result = self._pipeline.run(frame, self._state, out, bit_depth)
            result.seq, result.captured_ns = self._frames, captured_ns
            self._frames += 1
        return result

    def reset(self) -> None:
        """Forget the frames so far, as after a cut or a reconnection."""
        with self._lock:
            self._state.reset()
            self._pipeline.last = None

    @property
    def recipe(self) -> Recipe:
        """The method and the checked settings."""
        return self._pipeline.recipe

    @property
    def grey(self) -> np.ndarray | None:
        """The last frame as 8-bit grey, before preparation. Valid until the next call."""
        if self._pipeline.last is None:
            return None
        view, plane = self._pipeline.last
        if view.geometry != view.geometry.whole():
            plane = self._pipeline.plane_of(view.whole())
        return plane.unprepared

    @property
    def stage_ms(self) -> dict[str, float]:
        """How long the last frame spent in each stage."""
        return self._pipeline.stage_ms()
