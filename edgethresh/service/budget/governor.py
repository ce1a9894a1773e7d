"""Chooses the rung of the ladder that fits the budget."""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

OVERRUNS_TO_STEP, OUT_OF = 4, 8
HEADROOM = 0.75
"""A dearer rung must fit in this share of the budget."""
FIRST_HOLD_S, LAST_HOLD_S = 2.0, 120.0
_REGRET_S = 30.0
_TRIAL_DUTY = 0.05


class Governor:
    """Steps down after repeated overruns, and up only after a trial off the loop has shown room.

    So an overload that lasts never shows the dearer rung again. Where a trial misleads, and a step up
    is soon undone, the wait before the next trial doubles.
    """

    def __init__(self, rungs: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.rung = 0
        self._cheapest = rungs - 1
        self._clock = clock
        self._overruns: deque[bool] = deque(maxlen=OUT_OF)
        self._hold_s = FIRST_HOLD_S
        self._next_trial_at = 0.0
        self._stepped_up_at = -float("inf")
        self._trial: tuple[int, Future[float]] | None = None

    def update(self, cost_ms: float, budget_ms: float, try_rung: Callable[[int], Future[float]]) -> None:
        """Call it after each frame. `try_rung` starts to measure what a rung would cost, in ms."""
        self._overruns.append(cost_ms > budget_ms)
        if sum(self._overruns) >= OVERRUNS_TO_STEP and self.rung < self._cheapest:
            self._step_down()
        elif self._trial:
            if self._trial[1].done():
                self._judge(self._trial[0], self._trial[1].result(), budget_ms)
        elif self.rung and not any(self._overruns) and self._clock() >= self._next_trial_at:
            self._trial = (self.rung - 1, try_rung(self.rung - 1))

    def _step_down(self) -> None:
        now = self._clock()
        is_regret = now - self._stepped_up_at < _REGRET_S + self._hold_s
        self._hold_s = min(2 * self._hold_s, LAST_HOLD_S) if is_regret else FIRST_HOLD_S
        self._move(+1)

    def _judge(self, rung: int, cost_ms: float, budget_ms: float) -> None:
        self._trial = None
        if rung == self.rung - 1 and cost_ms <= HEADROOM * budget_ms:
            self._stepped_up_at = self._clock()
            self._move(-1)
        else:
            pause = min(max(self._hold_s, cost_ms / 1000 / _TRIAL_DUTY), LAST_HOLD_S)
            self._next_trial_at = self._clock() + pause

    def _move(self, rungs: int) -> None:
        self.rung += rungs
        self._overruns.clear()
        self._next_trial_at = self._clock() + self._hold_s
