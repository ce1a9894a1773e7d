"""`Binarizer`: one for each stream."""

import threading
from dataclasses import replace
from itertools import pairwise
from time import monotonic_ns
from typing import Any

import numpy as np

from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods import solve
from edgethresh.methods.catalogue import DEFAULT_METHOD
from edgethresh.pipeline.recipe import Recipe, resolve
from edgethresh.pipeline.stages import STAGES, Stages
from edgethresh.result import Result

_WARM_UP_SHAPE = (128, 160)


class Binarizer:
    """Turns the frames of one stream into results, keeping its buffers and history between them.

    It takes the same method and settings as `binarize`. Making one compiles every kernel that it
    needs, so that no frame waits for the compiler.

    >>> binarizer = Binarizer("sauvola", window=51)
    >>> binarizer(np.full((480, 640), 200, np.uint8)).coverage
    1.0
    """

    def __init__(self, method: str = DEFAULT_METHOD, **settings: Any) -> None:
        self.recipe = resolve(method, settings)
        self._stages = Stages(self.recipe, Workspace(self.recipe["threads"]))
        self._lock = threading.Lock()
        self._frames = 0
        _warm_up(self.recipe)

    def __call__(
        self,
        frame: np.ndarray,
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
            if still:
                self._stages.reset()
            result = self._stages.result(frame, out, not still, bit_depth)
            result.seq, result.captured_ns = self._frames, captured_ns
            self._frames += 1
        return result

    def reset(self) -> None:
        """Forget the frames so far, as after a cut or a reconnection."""
        with self._lock:
            self._stages.reset()

    @property
    def grey(self) -> np.ndarray | None:
        """The last frame as 8-bit grey, before preparation. Valid until the next call."""
        return self._stages.grey

    @property
    def stage_ms(self) -> dict[str, float]:
        """How long the last frame spent in each stage."""
        spans = pairwise(self._stages.clock)
        return {stage: (left - entered) * 1000 for stage, (entered, left) in zip(STAGES, spans, strict=False)}


def _warm_up(recipe: Recipe) -> None:
    """Send drawn frames down every path that real ones can take."""
    rows, columns = np.indices(_WARM_UP_SHAPE)
    pattern = ((rows // 16 + columns // 16) % 2 * 160 + (rows * 7 + columns * 13) % 41).astype(np.uint8)
    blank = np.full(_WARM_UP_SHAPE, 128, np.uint8)
    stand_ins = {name: blank for name in ("flat_field", "mask") if recipe.values.get(name) is not None}
    tiles = {"tiles": (2, 2)} if recipe.values.get("tiles") else {}
    stages = Stages(replace(recipe, values={**recipe.values, **stand_ins, **tiles, "roi": None}), Workspace())
    for frame, streaming in ((pattern, True), (pattern, True), (blank, True), (pattern, False)):
        stages.result(frame, None, streaming)
    if recipe.method.family == "global":
        solve.warm_up(recipe.method, recipe.parameters)
