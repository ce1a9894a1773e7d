"""The one way that a frame goes."""

from itertools import pairwise
from time import perf_counter
from typing import Any

from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.arrays import check_image
from edgethresh.pictures.yuv import YuvImage
from edgethresh.pipeline.recipe import Recipe
from edgethresh.state.stream import StreamState
from edgethresh.steps.step import STAGES, Step
from edgethresh.workpiece import Goal, Workpiece


class Pipeline:
    """Serves one caller at a time. It compiles a kernel when it first needs it."""

    def __init__(self, recipe: Recipe, goal: Goal, workspace: Workspace | None = None) -> None:
        own = Recipe(type(recipe.method), recipe.given)  # steps load files, and the recipe may be shared
        self.recipe, self.goal, self.workspace = own, goal, workspace or Workspace(recipe.threads)
        self._steps = [step for step in own.steps if step.serves(goal)]
        self._last_first = [step for step in self._steps if type(step).hand_back is not Step.hand_back][::-1]
        self._clock: list[float] = []
        for step in self._steps:
            step.start(own.given)

    def run(
        self,
        image: Any,
        out: Any = None,
        state: StreamState | None = None,
        bit_depth: int | None = None,
    ) -> Workpiece:
        image = image if type(image) is YuvImage else check_image(image)
        state = state or StreamState()
        piece = Workpiece(image, image, image.shape[:2], self.workspace, self.goal, out, state, bit_depth)
        clock = [perf_counter()]
        for step in self._steps:
            step.run(piece)
            clock.append(perf_counter())
        self._clock = clock
        for step in self._last_first:
            step.hand_back(piece)
        return piece

    def stage_ms(self) -> dict[str, float]:
        """Of the last frame. Added up only on request, since a small frame's whole job takes microseconds."""
        clock = self._clock
        spent = dict.fromkeys(STAGES, 0.0) if clock else {}
        for step, (began, ended) in zip(self._steps, pairwise(clock), strict=False):
            spent[step.stage] += (ended - began) * 1000
        return spent
