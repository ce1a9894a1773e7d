"""A recipe made ready to run within a budget."""

import logging
import math
import threading
from concurrent.futures import Future
from dataclasses import replace
from typing import TYPE_CHECKING

from edgethresh.errors import SettingError
from edgethresh.pipeline.recipe import Recipe
from edgethresh.results.result import Result
from edgethresh.service.budget.degrading import degraded_recipes, describe
from edgethresh.service.budget.governor import Governor
from edgethresh.sources.source import Frame

if TYPE_CHECKING:
    from edgethresh.pipeline.binarizer import Binarizer

log = logging.getLogger(__name__)

_TRIAL_FRAMES = 3


class Plan:
    """Made and compiled on any thread, and from then on used by the loop alone."""

    def __init__(self, recipe: Recipe, budget_ms: float | None = None, on_overrun: str = "skip") -> None:
        self.recipe = recipe
        self.budget_ms = budget_ms
        self._recipes = degraded_recipes(recipe) if on_overrun == "degrade" else [recipe]
        self._governor = Governor(len(self._recipes))
        self._binarizers: list[Binarizer] = []

    @property
    def binarizer(self) -> "Binarizer":
        """The one in use."""
        return self._binarizers[self._governor.level]

    def compile(self, sample: Frame | None = None) -> None:
        """With a `sample` of the stream, also refuses settings that its frames do not fit."""
        from edgethresh.pipeline.binarizer import Binarizer

        self._binarizers = [Binarizer(recipe.method.name, **recipe.given) for recipe in self._recipes]
        if sample is not None:
            for binarizer in self._binarizers:
                _process(binarizer, sample)
                binarizer.reset()

    def process(self, frame: Frame) -> Result:
        result = _process(self.binarizer, frame)
        result.degraded = self._governor.level > 0
        return result

    def adapt(self, frame: Frame, cost_ms: float, budget_ms: float) -> None:
        """Choose the settings for the next frame."""
        before = self._governor.level
        self._governor.update(cost_ms, budget_ms, lambda level: self._try(level, frame, budget_ms))
        if self._governor.level == before:
            return
        self.binarizer.reset()
        now = describe(self._recipes[self._governor.level], self._recipes)
        if self._governor.level > before:
            log.warning("Frames take over the budget of %.3g ms. Stepping down to %s.", budget_ms, now)
        else:
            log.info("There is time to spare. Stepping up to %s.", now)

    def _try(self, level: int, frame: Frame, budget_ms: float) -> Future[float]:
        cost: Future[float] = Future()
        kept = replace(frame, image=frame.image.copy())

        def measure() -> None:
            worst_ms = 0.0
            try:
                for _ in range(_TRIAL_FRAMES):
                    worst_ms = max(worst_ms, _process(self._binarizers[level], kept).process_ms)
                    if worst_ms > budget_ms:
                        break
            except SettingError:
                worst_ms = math.inf
            cost.set_result(worst_ms)

        # No daemon: the interpreter must not free a kernel's code while it runs.
        threading.Thread(target=measure, name="edgethresh-trial", daemon=False).start()
        return cost


def _process(binarizer: "Binarizer", frame: Frame) -> Result:
    return binarizer(frame.image, still=frame.still, bit_depth=frame.bit_depth)
