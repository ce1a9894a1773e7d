"""A recipe made ready to run within a budget."""

import logging
import math
import threading
from concurrent.futures import Future
from dataclasses import replace
from typing import TYPE_CHECKING

from edgethresh.errors import SettingError
from edgethresh.pipeline.recipe import FUNCTION_SETTINGS, Recipe
from edgethresh.results.result import Result
from edgethresh.service.budget.degrading import degraded_recipes, describe
from edgethresh.service.budget.governor import Governor
from edgethresh.sources.source import Frame
from edgethresh.state.stream import StreamState

if TYPE_CHECKING:
    from edgethresh.pipeline.pipeline import Pipeline

log = logging.getLogger(__name__)

_TRIAL_FRAMES = 3


class Plan:
    """A recipe and its cheaper stand-ins, each with its pipeline. It remembers nothing of the stream.

    Any thread may create and compile it. From then on the loop alone uses it.
    """

    def __init__(self, recipe: Recipe, budget_ms: float | None = None, on_overrun: str = "skip") -> None:
        self.recipe = recipe
        self.budget_ms = budget_ms
        self._recipes = degraded_recipes(recipe) if on_overrun == "degrade" else [recipe]
        self._governor = Governor(len(self._recipes))
        self._pipelines: list[Pipeline] = []

    @property
    def pipeline(self) -> "Pipeline":
        """The pipeline of the level in use."""
        return self._pipelines[self._governor.level]

    def compile(self, sample: Frame | None = None) -> None:
        """Compiles every level. With a `sample` of the stream, it refuses settings that do not fit it."""
        from edgethresh.pipeline.pipeline import Pipeline
        from edgethresh.pipeline.warm_up import warm_up

        self._pipelines = [Pipeline(recipe) for recipe in self._recipes]
        for pipeline in self._pipelines:
            warm_up(pipeline.recipe)
            if sample is not None:
                _process(pipeline, sample, StreamState())

    def process(self, frame: Frame, state: StreamState) -> Result:
        result = _process(self.pipeline, frame, state)
        result.degraded = self._governor.level > 0
        return result

    def adapt(self, frame: Frame, cost_ms: float, budget_ms: float) -> None:
        """Chooses the level for the next frame."""
        before = self._governor.level
        self._governor.update(cost_ms, budget_ms, lambda level: self._try(level, frame, budget_ms))
        if self._governor.level == before:
            return
        now = describe(self._recipes[self._governor.level], self._recipes)
        if self._governor.level > before:
            log.warning("Frames take over the budget of %.3g ms. Stepping down to %s.", budget_ms, now)
        else:
            log.info("There is time to spare. Stepping up to %s.", now)

    def _try(self, level: int, frame: Frame, budget_ms: float) -> Future[float]:
        """Starts to time a level on another thread, with a copy of the frame and a state of its own."""
        cost: Future[float] = Future()
        kept = replace(frame, image=frame.image.copy())

        def measure() -> None:
            worst_ms, state = 0.0, StreamState()
            try:
                pipeline = _without_user_functions(self._pipelines[level])
                _process(pipeline, kept, state)  # the first frame of a stream does extra work
                for _ in range(_TRIAL_FRAMES):
                    worst_ms = max(worst_ms, _process(pipeline, kept, state).process_ms)
                    if worst_ms > budget_ms:
                        break
            except SettingError:
                worst_ms = math.inf
            cost.set_result(worst_ms)

        # It is no daemon, because the interpreter must not free a kernel's code while that runs.
        threading.Thread(target=measure, name="edgethresh-trial", daemon=False).start()
        return cost


def _without_user_functions(pipeline: "Pipeline") -> "Pipeline":
    """A user's function may keep state, so it must not see a trial's frames, nor run on another thread."""
    if FUNCTION_SETTINGS.isdisjoint(pipeline.recipe.given):
        return pipeline
    return type(pipeline)(pipeline.recipe.changed(dict.fromkeys(FUNCTION_SETTINGS)))


def _process(pipeline: "Pipeline", frame: Frame, state: StreamState) -> Result:
    state.begin_frame(frame.captured_ns / 1e9 if frame.time is None else frame.time, frame.still)
    return pipeline.run(frame.image, state, bit_depth=frame.bit_depth)
