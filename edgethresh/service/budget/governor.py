"""Chooses how far to degrade a recipe so that frames fit the budget. Level 0 is the recipe as asked."""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

OVERRUNS_TO_STEP, OUT_OF = 4, 8
HEADROOM = 0.75
"""Before a step up, the costlier level must fit in this share of the budget."""
FIRST_HOLD_S, LAST_HOLD_S = 2.0, 120.0
_UNDONE_WITHIN_S = 30.0
"""A step down this soon after a step up shows that the trial misled."""
_TRIAL_DUTY = 0.05
"""Trials take at most this share of the time."""


class Governor:
    """Steps down after repeated overruns, and up only after a trial off the loop has shown room.

    While an overload lasts, the loop therefore never runs the costlier level again. If a trial misleads
    and a step up is soon undone, the wait before the next trial doubles.
    """

    def __init__(self, levels: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.level = 0
        self._cheapest = levels - 1
        self._clock = clock
        self._overruns: deque[bool] = deque(maxlen=OUT_OF)
        self._hold_s = FIRST_HOLD_S
        self._next_trial_at = 0.0
        self._stepped_up_at = -float("inf")
        self._trial: tuple[int, Future[float]] | None = None

    def update(self, cost_ms: float, budget_ms: float, try_level: Callable[[int], Future[float]]) -> None:
        """Call it after each frame. `try_level` starts to measure what a level would cost, in ms."""
        self._overruns.append(cost_ms > budget_ms)
        if sum(self._overruns) >= OVERRUNS_TO_STEP and self.level < self._cheapest:
            self._step_down()
        elif self._trial:
            if self._trial[1].done():
                self._judge(self._trial[0], self._trial[1].result(), budget_ms)
        elif self.level and not any(self._overruns) and self._clock() >= self._next_trial_at:
            self._trial = (self.level - 1, try_level(self.level - 1))

    def _step_down(self) -> None:
        now = self._clock()
        was_misled = now - self._stepped_up_at < _UNDONE_WITHIN_S + self._hold_s
        self._hold_s = min(2 * self._hold_s, LAST_HOLD_S) if was_misled else FIRST_HOLD_S
        self._move(+1)

    def _judge(self, level: int, cost_ms: float, budget_ms: float) -> None:
        self._trial = None
        if level == self.level - 1 and cost_ms <= HEADROOM * budget_ms:
            self._stepped_up_at = self._clock()
            self._move(-1)
        else:
            pause = min(max(self._hold_s, cost_ms / 1000 / _TRIAL_DUTY), LAST_HOLD_S)
            self._next_trial_at = self._clock() + pause

    def _move(self, steps: int) -> None:
        self.level += steps
        self._overruns.clear()
        self._next_trial_at = self._clock() + self._hold_s
