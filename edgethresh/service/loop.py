"""The capture loop: one frame in, one result out."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
from numpy.typing import DTypeLike

from edgethresh.errors import SettingError
from edgethresh.pipeline.recipe import Recipe
from edgethresh.results.result import Result
from edgethresh.service.budget.plan import Plan
from edgethresh.service.control import Snapshot, State
from edgethresh.service.health.tally import Tally
from edgethresh.service.watched_source import POLL_S, WatchedSource
from edgethresh.sources.source import Colour, Frame

log = logging.getLogger(__name__)

_VIEWER_PATIENCE_S = 1.0


class Loop:
    """One thread calls `step`. Any other may read from it, ask for a snapshot, or assign a new `plan`."""

    def __init__(self, watched: WatchedSource, plan: Plan, unattended: bool = False) -> None:
        self.watched = watched
        self.plan = plan
        self.tally = Tally()
        self.latest: Result | None = None
        self.notice = ""
        """Why the last change of plan was undone."""
        self.undone = 0
        self._proven = plan
        self._unattended = unattended
        self._problem = ""
        self._form: tuple[tuple[int, ...], DTypeLike, int | None] | None = None
        self._viewers: list[Future[Snapshot]] = []
        self._viewers_lock = threading.Lock()
        self._watched_until = 0.0
        self._ask_for_colour()

    @property
    def budget_ms(self) -> float | None:
        """A file has no deadline unless one is set."""
        fps = self.watched.source.fps
        return self.plan.budget_ms or (1000 / fps if fps and self.watched.source.live else None)

    def condition(self) -> tuple[State, str]:
        """Goes by the clock too, so it tells the truth while the loop is stuck."""
        if problem := self.watched.problem or self._problem:
            return "offline", problem
        if self.latest is None:
            return "starting", "Waiting for the first frame."
        if (
            time.monotonic() - self.tally.last_at
            > self.watched.patience_s + POLL_S + self.latest.process_ms / 1e3
        ):
            return "offline", f"No new frames from {self.watched.source.description}."
        return "running", ""

    def sample(self, recipe: Recipe) -> Frame | None:
        """A blank frame like the stream's, on which to try `recipe`."""
        if self._form is None:
            return None
        shape, dtype, bit_depth = self._form
        shape = (*shape[:2], 3) if recipe.needs_colour else shape
        return Frame(np.zeros(shape, dtype), 0, 0, bit_depth)

    def next_snapshot(self) -> Future[Snapshot]:
        wish: Future[Snapshot] = Future()
        self._watched_until = time.monotonic() + _VIEWER_PATIENCE_S
        with self._viewers_lock:
            self._viewers = [viewer for viewer in self._viewers if not viewer.cancelled()] + [wish]
        return wish

    def step(self, deliver: Callable[[Result], None] | None = None) -> Result | None:
        """The next result, or None if none came for a moment. Raises `EOFError` at the source's end.

        `deliver` gets the result first, before any bookkeeping.
        """
        self._ask_for_colour()
        frame = self.watched.next()
        if frame is None:
            if problem := self.watched.problem:
                self._problem = problem
                self.tally.forget_recent()
            return None
        self._note_form(frame)
        plan = self.plan
        if plan.recipe.needs_colour and frame.image.ndim == 2 and self.watched.source.colour < Colour.NEEDED:
            return None  # the plan changed while this frame was awaited
        if self.watched.interrupted:
            plan.binarizer.reset()
        try:
            result = plan.process(frame)
        except SettingError as error:
            self._survive(plan, error)
            return None
        result.seq, result.captured_ns, result.ros_header = frame.seq, frame.captured_ns, frame.ros_header
        result.dropped = self.watched.skipped + self.watched.corrupt
        result.latency_ms = (time.monotonic_ns() - frame.captured_ns) / 1e6
        if deliver:
            deliver(result)
        self._account(plan, frame, result)
        return result

    def _ask_for_colour(self) -> None:
        is_watched = (
            self.plan.recipe.keep_frame or bool(self._viewers) or time.monotonic() < self._watched_until
        )
        needs_colour = self.plan.recipe.needs_colour
        self.watched.source.colour = (
            Colour.NEEDED if needs_colour else Colour.WELCOME if is_watched else Colour.UNUSED
        )

    def _account(self, plan: Plan, frame: Frame, result: Result) -> None:
        budget_ms = self.budget_ms
        self.tally.add(
            result, plan.binarizer.stage_ms, budget_ms is not None and result.process_ms > budget_ms
        )
        self.latest, self._proven, self._problem = result, plan, ""
        if self._viewers and self.watched.source.colour:
            assert plan.binarizer._pipeline.last
            (view, plane), kept = plan.binarizer._pipeline.last, replace(frame, image=frame.image.copy())
            self._show(Snapshot(kept, result, plan.recipe, view.geometry, plane.pixels.copy()))
        if budget_ms is not None:
            plan.adapt(frame, result.process_ms, budget_ms)

    def _show(self, snapshot: Snapshot) -> None:
        with self._viewers_lock:
            viewers, self._viewers = self._viewers, []
        for viewer in viewers:
            if viewer.set_running_or_notify_cancel():
                viewer.set_result(snapshot)

    def _note_form(self, frame: Frame) -> None:
        shape = frame.image.shape
        if self._form and self._form[0][:2] != shape[:2] and not frame.still:
            log.warning("The frame size changed to %dx%d.", shape[1], shape[0])
        self._form = (shape, getattr(frame.image, "dtype", np.uint8), frame.bit_depth)

    def _survive(self, plan: Plan, error: SettingError) -> None:
        """The frame does not fit the settings."""
        if plan is not self._proven:
            self.plan, self.notice = self._proven, f"{error} The earlier settings are back."
            self.undone += 1
            log.error("%s", self.notice)
        elif not self.watched.source.live or (self.latest is None and not self._unattended):
            raise error
        elif self._problem != str(error):
            self._problem = str(error)
            log.error("%s No masks are made until the frames or the settings change.", error)
