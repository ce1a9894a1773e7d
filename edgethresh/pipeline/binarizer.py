"""`Binarizer`: one for each stream."""

import threading
from time import monotonic_ns, perf_counter
from typing import Any

import numpy as np

from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.yuv import Image
from edgethresh.pipeline.config_file import resolve_with_config
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import PLANE_GROUPS, Recipe
from edgethresh.results.measurements import Measurements
from edgethresh.results.result import Result
from edgethresh.state.stream import StreamState
from edgethresh.workpiece import Goal, Workpiece

_WARM_UP_SHAPE = (128, 160)


class Binarizer:
    """Turns the frames of one stream into results, keeping its buffers and history between them.

    It takes the same method and settings as `binarize`. Making one compiles every kernel that it
    needs, so that no frame waits for the compiler.

    >>> binarizer = Binarizer("sauvola", window=51)
    >>> binarizer(np.full((480, 640), 200, np.uint8)).coverage
    1.0
    """

    def __init__(self, method: str | None = None, **settings: Any) -> None:
        self.recipe = resolve_with_config(method, settings)
        self._pipeline = Pipeline(self.recipe, Goal.RESULT)
        self._last: tuple[Image, Workpiece] | None = None
        self._lock = threading.Lock()
        self._frames = 0
        self._state = StreamState()
        _warm_up(self.recipe)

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
            raise ValueError(f"bit_depth must be a whole number from 1 to 16, not {bit_depth!r}.")
        captured_ns = monotonic_ns()
        with self._lock:
            self._state.begin_frame(None, still)
            started = perf_counter()
            piece = self._pipeline.run(frame, out, self._state, bit_depth)
            result, self._last = _result_of(piece, self.recipe), (frame, piece)
            result.process_ms = result.latency_ms = (perf_counter() - started) * 1000
            result.seq, result.captured_ns = self._frames, captured_ns
            self._frames += 1
        return result

    def reset(self) -> None:
        """Forget the frames so far, as after a cut or a reconnection."""
        with self._lock:
            self._state.reset()
            self._last = None

    @property
    def grey(self) -> np.ndarray | None:
        """The last frame as 8-bit grey, before preparation. Valid until the next call."""
        if self._last is None:
            return None
        frame, piece = self._last
        if piece.region is None:
            return piece.grey
        of_input = {
            name: v
            for name, v in self.recipe.given.items()
            if self.recipe.settings[name].group in PLANE_GROUPS
        }
        whole = self.recipe.changed(dict.fromkeys(self.recipe.given) | of_input)
        return Pipeline(whole, Goal.GREY).run(frame, bit_depth=piece.bit_depth).plane

    @property
    def stage_ms(self) -> dict[str, float]:
        """How long the last frame spent in each stage."""
        return self._pipeline.stage_ms()


def _result_of(piece: Workpiece, recipe: Recipe) -> Result:
    result = Result(piece.answer, recipe.method.name, classes=recipe.method.classes, palette=recipe.palette)
    result.low_contrast, result.frame = piece.low_contrast, piece.frame
    if found := piece.found:
        result.thresholds, result.normalized = found.values, found.normalized
        result.separability, result.fallback = found.separability, found.fallback
    if piece.measured:
        result.measurements = Measurements(**piece.measured)
    return result


def _warm_up(recipe: Recipe) -> None:
    """Send drawn frames down every path that real ones can take."""
    rows, columns = np.indices(_WARM_UP_SHAPE)
    pattern = ((rows // 16 + columns // 16) % 2 * 160 + (rows * 7 + columns * 13) % 41).astype(np.uint8)
    blank = np.full(_WARM_UP_SHAPE, 128, np.uint8)
    changes = recipe.method.for_warm_up(blank)
    for step in recipe.steps:
        changes |= step.for_warm_up(blank)
    pipeline = Pipeline(recipe.changed(changes), Goal.RESULT, Workspace())
    if recipe.needs_colour:
        pattern, blank = np.dstack([pattern, blank, ~pattern]), np.dstack([blank] * 3)
    state = StreamState()
    for frame, is_still in ((pattern, False), (pattern, False), (blank, False), (pattern, True)):
        state.begin_frame(None, is_still)
        pipeline.run(frame, None, state)
    pipeline.recipe.method.warm_up()
    for step in pipeline.recipe.steps:
        step.warm_up()
