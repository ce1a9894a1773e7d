"""A running service: the loop, its outputs, and the changes made to them between frames."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent import futures
from concurrent.futures import Future
from contextlib import ExitStack
from queue import SimpleQueue
from typing import Any, TypeVar

from edgethresh.errors import EdgethreshError
from edgethresh.outputs.worker import OutputWorker
from edgethresh.pipeline.recipe import Recipe
from edgethresh.results.result import Result
from edgethresh.service.budget.plan import Plan
from edgethresh.service.control import OutputStatus, Snapshot, Status
from edgethresh.service.loop import Loop
from edgethresh.service.output_workers import (
    WorkerChange,
    close_workers,
    drain_lossless,
    make_workers,
    wait_until_ready,
)
from edgethresh.service.reload.configuration import Configuration
from edgethresh.service.scheduling import Scheduling, limit_opencv_threads
from edgethresh.service.settings import Config, Listener
from edgethresh.service.tuning.tuner import Tuner
from edgethresh.service.watched_source import WatchedSource
from edgethresh.settings.addresses import is_on_disk
from edgethresh.sources.opening import ANY_CAMERA, make_source
from edgethresh.sources.source import Source

log = logging.getLogger(__name__)

T = TypeVar("T")

_LOOP_CALL_TIMEOUT_S = 20.0


class Service:
    """Implements `Control` and the tuner's `Runner`. One thread calls `prepare` and `run`, others the rest.

    An `unattended` service runs under systemd, where nobody would read an error and try again. It waits
    for a missing camera or output instead of failing.
    """

    def __init__(self, configuration: Configuration, unattended: bool = False) -> None:
        self.configuration = configuration
        self.listen: Callable[[Listener | None], None] = lambda listener: None
        """Moves the HTTP server, or raises and leaves it where it was."""
        self._unattended = unattended
        self._untuned = configuration.load()
        """The config as the file and the flags give it, without saved tuning."""
        self.config = config = configuration.with_saved_tuning(self._untuned)
        self._scheduling = Scheduling()
        with configuration.locating_errors():
            source = self._make_source(config)
            self.workers = make_workers(config, source.live)
            self._scheduling.pin(config.cpus)
        self.loop = Loop(WatchedSource(source, config.source_settings.exposure), _plan(config), unattended)
        self._exposure_locked = config.source_settings.lock_exposure
        self.tuner = Tuner(self)
        self._reload_refusal = ""
        self._pending_calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        self._thread: threading.Thread | None = None
        self._is_stopping = False

    def prepare(self, warm: Callable[[], None] = lambda: None) -> None:
        """Compiles the kernels, calls `warm`, tries the source once, and opens the outputs."""
        with self.tuner.lock, self.configuration.locating_errors():
            limit_opencv_threads(self.config.recipe.threads)
            self.loop.plan.compile()
            warm()
            self.loop.watched.connect()
            source = self.loop.watched.source
            for worker in self.workers:
                worker.start(source.fps, must_open=not self._unattended)
            if self.config.frames is not None or source.length is not None:
                wait_until_ready(self.workers)
            self.configuration.adopt(self._untuned, self.config)
            self._thread = threading.current_thread()
            self._scheduling.prioritise(self.config.priority, self._thread)

    def run(self) -> None:
        """Processes frames until the source ends, the frame limit is reached, or `stop` is called."""
        try:
            with self.configuration.locating_errors():
                while not self._is_stopping and self._has_work_left():
                    self._run_pending_calls()
                    self.loop.step(self._deliver)
        except EOFError:
            pass
        finally:
            self._is_stopping = True
            self.loop.watched.close()
            drain_lossless(self.workers)

    def stop(self) -> None:
        self._is_stopping = True

    def close(self) -> bool:
        """Closes the outputs. Returns False if one is stuck."""
        return close_workers(self.workers)

    def reload(self) -> None:
        """Reads the config again and applies it. After an `EdgethreshError`, the old settings go on."""
        try:
            self._reload()
        except Exception as error:
            self._reload_refusal = str(error)
            raise
        self._reload_refusal = ""

    def _reload(self) -> None:
        with self.tuner.lock, self.configuration.locating_errors(), ExitStack() as undo:
            old, untuned = self.config, self.configuration.load()
            new = self.configuration.with_saved_tuning(untuned)
            source = None if _source_of(new) == _source_of(old) else self._make_source(new)
            plan = _plan(new)
            plan.compile(None if source else self.loop.sample(plan.recipe))
            next_source = source or self.loop.watched.source
            workers = make_workers(new, next_source.live, self._reusable_workers(new, next_source))
            change = WorkerChange(self.workers, workers, next_source.fps or new.source_settings.fps, undo)
            change.start_independent()
            self._scheduling.pin(new.cpus)
            undo.callback(self._scheduling.pin, old.cpus)
            self.listen(new.listener)
            undo.callback(self.listen, old.listener)

            def hand_over_and_switch() -> None:
                change.hand_over()
                self._switch(new, source, plan, workers)

            # The handover interrupts outputs, so it comes after everything else that can be refused.
            if self.loop.watched.source.live:
                change.hand_over()
                self._between_frames(lambda: self._switch(new, source, plan, workers))
            else:  # A file can wait for the handover, and then loses no frame to it.
                self._between_frames(hand_over_and_switch)
            undo.pop_all()
            self.loop.notice = ""
            self._prioritise()
            self.configuration.adopt(untuned, new)
            self.tuner.note_reload()
            close_workers(change.retired)

    def status(self) -> Status:
        loop, watched, latest = self.loop, self.loop.watched, self.loop.latest
        state, reason = loop.condition()
        if self._is_stopping:
            state, reason = "stopped", "The service is stopping."
        elif self._thread is None:
            state, reason = "starting", "Preparing the kernels and the source."
        fps, process_ms, latency_ms = loop.tally.recent() if state == "running" else (0.0, 0.0, 0.0)
        return Status(
            state=state,
            reason=reason,
            source=watched.source.description,
            method=loop.plan.recipe.method.name,
            fps=fps,
            latency_ms=latency_ms,
            process_ms=process_ms,
            budget_ms=loop.budget_ms,
            frames=loop.tally.frames,
            dropped=watched.skipped + watched.corrupt,
            overruns=loop.tally.overruns,
            reconnects=watched.reconnects,
            degraded=latest is not None and latest.degraded,
            exposure_locked=self._exposure_locked,
            notice=loop.notice,
            reload_refusal=self._reload_refusal,
            work=self.tuner.work,
            revision=self.tuner.revision,
            run_id=self.tuner.run_id,
            outputs=tuple(
                OutputStatus(w.name, w.written, w.dropped, w.failures, w.problem) for w in self.workers
            ),
        )

    def metrics(self) -> bytes:
        from edgethresh.service.health.metrics import render

        status, loop = self.status(), self.loop
        latest = loop.latest if status.healthy else None
        return render(status, latest, loop.tally, loop.watched.corrupt, self.workers)

    def latest(self) -> Result | None:
        return self.loop.latest if self.loop.condition()[0] == "running" and not self._is_stopping else None

    def next_snapshot(self) -> Future[Snapshot]:
        return self.loop.next_snapshot()

    def recipe(self) -> Recipe:
        return self.loop.plan.recipe

    @property
    def rejections(self) -> int:
        return self.loop.undone

    def compile(self, recipe: Recipe) -> Callable[[], None]:
        plan = Plan(recipe, self.config.budget_ms, self.config.on_overrun)
        plan.compile(self.loop.sample(recipe))

        def switch() -> None:
            self.loop.notice = ""
            self.loop.plan = plan
            self._prioritise()

        return switch

    def lock_exposure(self, locked: bool) -> None:
        if not self._between_frames(lambda: self.loop.watched.source.lock_exposure(locked)):
            raise EdgethreshError("This source has no exposure to lock.")
        self._exposure_locked = locked

    def _make_source(self, config: Config) -> Source:
        return make_source(
            config.source or (ANY_CAMERA if self._unattended else None), **config.source_settings.given
        )

    def _has_work_left(self) -> bool:
        """Returns False at the frame limit, or once every reader has left and there is no HTTP server."""
        if self.config.frames is not None and self.loop.tally.frames >= self.config.frames:
            return False
        return not self.workers or bool(self.config.listener) or not all(w.is_gone for w in self.workers)

    def _deliver(self, result: Result) -> None:
        for worker in self.workers:
            worker.put(result)
        if self.loop.watched.source.live:
            time.sleep(0)  # This gives the outputs' threads the GIL before the loop's bookkeeping.

    def _reusable_workers(self, config: Config, source: Source) -> list[OutputWorker]:
        """A recording depends on its size cap and on whether the source is live; other outputs do not."""
        files_differ = (
            config.rotate_mb != self.config.rotate_mb or source.live != self.loop.watched.source.live
        )
        return [worker for worker in self.workers if not (files_differ and is_on_disk(worker.name))]

    def _switch(self, config: Config, source: Source | None, plan: Plan, workers: list[OutputWorker]) -> None:
        watched, locked = self.loop.watched, config.source_settings.lock_exposure
        if source:
            watched.replace(source, config.source_settings.exposure)
        elif locked != self._exposure_locked:
            watched.source.lock_exposure(locked)
        limit_opencv_threads(config.recipe.threads)
        for worker in workers:
            worker.set_live(watched.source.live)
        self.config, self.loop.plan, self.workers, self._exposure_locked = config, plan, workers, locked

    def _prioritise(self) -> None:
        """Gives the priority to the threads that a new plan has started, too."""
        if self._thread:
            self._scheduling.prioritise(self.config.priority, self._thread)

    def _between_frames(self, call: Callable[[], T]) -> T:
        """Runs `call` on the loop's thread and returns its result. Only that thread may use the source."""
        outcome: Future[T] = Future()
        self._pending_calls.put((call, outcome))
        try:
            return outcome.result(0 if self._is_stopping else _LOOP_CALL_TIMEOUT_S)
        except futures.TimeoutError:
            if outcome.cancel():
                raise EdgethreshError("The capture loop does not answer. Try again later.") from None
            return outcome.result()

    def _run_pending_calls(self) -> None:
        while not self._pending_calls.empty():
            call, outcome = self._pending_calls.get()
            if outcome.set_running_or_notify_cancel():
                try:
                    outcome.set_result(call())
                except Exception as error:
                    outcome.set_exception(error)


def _plan(config: Config) -> Plan:
    return Plan(config.recipe, config.budget_ms, config.on_overrun)


def _source_of(config: Config) -> tuple[str | None, dict[str, Any]]:
    """Returns the source, and those of its settings whose change makes it reopen."""
    return config.source, {
        key: v for key, v in config.source_settings.given.items() if key != "lock_exposure"
    }
