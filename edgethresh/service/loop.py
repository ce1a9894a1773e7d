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
from edgethresh.measures.angles import CropWarning
from edgethresh.pipeline.recipe import Recipe
from edgethresh.results.result import Result
from edgethresh.service.budget.plan import Plan
from edgethresh.service.control import Snapshot, State
from edgethresh.service.health.tally import Tally
from edgethresh.service.watched_source import POLL_S, WatchedSource
from edgethresh.sources.source import Colour, Frame
from edgethresh.state.stream import StreamState

log = logging.getLogger(__name__)

_VIEWER_PATIENCE_S = 1.0


class Loop:
    """Takes frames from a source through a plan, and owns the stream's state.

    One thread calls `step`. Any other may read from the loop, ask for a snapshot, or assign a new `plan`.
    """

    def __init__(self, watched: WatchedSource, plan: Plan, unattended: bool = False) -> None:
        self.watched = watched
        self.plan = plan
        self.tally = Tally()
        self.latest: Result | None = None
        self.notice = ""
        """Why the last change of plan was undone."""
        self.undone = 0
        self._last_good_plan = plan
        self._state = StreamState()
        self._recipe_of_state = plan.recipe
        self._crop_warning = CropWarning()
        self._unattended = unattended
        self._problem = ""
        self._format: tuple[tuple[int, ...], DTypeLike, int | None] | None = None
        self._viewers: list[Future[Snapshot]] = []
        self._viewers_lock = threading.Lock()
        self._watched_until = 0.0
        self._ask_for_colour()

    @property
    def budget_ms(self) -> float | None:
        """The time allowed for a frame. A file has no such limit unless one is set."""
        fps = self.watched.source.fps
        return self.plan.budget_ms or (1000 / fps if fps and self.watched.source.live else None)

    def condition(self) -> tuple[State, str]:
        """Returns the state and its reason. It checks the clock, so it holds while the loop is stuck."""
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
        """Returns a blank frame like the stream's, on which to try `recipe`."""
        if self._format is None:
            return None
        shape, dtype, bit_depth = self._format
        shape = (*shape[:2], 3) if recipe.needs_colour else shape
        return Frame(np.zeros(shape, dtype), 0, 0, bit_depth)

    def next_snapshot(self) -> Future[Snapshot]:
        wish: Future[Snapshot] = Future()
        self._watched_until = time.monotonic() + _VIEWER_PATIENCE_S
        with self._viewers_lock:
            self._viewers = [viewer for viewer in self._viewers if not viewer.cancelled()] + [wish]
        return wish

    def step(self, deliver: Callable[[Result], None] | None = None) -> Result | None:
        """Returns the next result, or None if none came for a moment. The source's end raises `EOFError`.

        `deliver` gets the result first, before any bookkeeping.
        """
        self._ask_for_colour()
        frame = self.watched.next()
        if frame is None:
            if problem := self.watched.problem:
                self._problem = problem
                self.tally.forget_recent()
            return None
        self._note_format(frame)
        plan = self.plan
        if plan.recipe.needs_colour and frame.image.ndim == 2 and self.watched.source.colour < Colour.NEEDED:
            return None  # the plan changed while this frame was awaited
        self._forget_outdated(plan.recipe)
        if frame.crop:
            self._crop_warning.check(plan.recipe.given, *frame.crop)
        try:
            result = plan.process(frame, self._state)
        except SettingError as error:
            self._handle_misfit(plan, error)
            return None
        result.seq, result.captured_ns, result.ros_header = frame.seq, frame.captured_ns, frame.ros_header
        result.dropped = self.watched.skipped + self.watched.corrupt
        result.latency_ms = (time.monotonic_ns() - frame.captured_ns) / 1e6
        if deliver:
            deliver(result)
        self._account(plan, frame, result)
        return result

    def _forget_outdated(self, recipe: Recipe) -> None:
        """Drops what an outage or a change of settings has made wrong, and keeps the rest of the state."""
        if self.watched.interrupted:
            self._state.reset()
        if recipe is not self._recipe_of_state:
            if (changed := recipe.first_difference(self._recipe_of_state)) is not None:
                self._state.forget_from(changed)
            self._recipe_of_state = recipe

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
            result, plan.pipeline.stage_ms(), budget_ms is not None and result.process_ms > budget_ms
        )
        self.latest, self._last_good_plan, self._problem = result, plan, ""
        if self._viewers and self.watched.source.colour:
            assert plan.pipeline.last
            (view, plane), kept = plan.pipeline.last, replace(frame, image=frame.image.copy())
            self._show(Snapshot(kept, result, plan.recipe, view.geometry, plane.pixels.copy()))
        if budget_ms is not None:
            plan.adapt(frame, result.process_ms, budget_ms)

    def _show(self, snapshot: Snapshot) -> None:
        with self._viewers_lock:
            viewers, self._viewers = self._viewers, []
        for viewer in viewers:
            if viewer.set_running_or_notify_cancel():
                viewer.set_result(snapshot)

    def _note_format(self, frame: Frame) -> None:
        shape = frame.image.shape
        if self._format and self._format[0][:2] != shape[:2] and not frame.still:
            log.warning("The frame size changed to %dx%d.", shape[1], shape[0])
        self._format = (shape, getattr(frame.image, "dtype", np.uint8), frame.bit_depth)

    def _handle_misfit(self, plan: Plan, error: SettingError) -> None:
        """Handles a frame that does not fit the settings, by undoing the last change or by waiting."""
        if plan is not self._last_good_plan:
            self.plan, self.notice = self._last_good_plan, f"{error} The earlier settings are back."
            self.undone += 1
            log.error("%s", self.notice)
        elif not self.watched.source.live or (self.latest is None and not self._unattended):
            raise error
        elif self._problem != str(error):
            self._problem = str(error)
            log.error("%s No masks are made until the frames or the settings change.", error)
