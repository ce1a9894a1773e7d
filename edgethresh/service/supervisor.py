"""Runs the main thread. It stays out of the capture loop, so signals and reports work even if that hangs."""

import logging
import threading
from collections.abc import Callable

from edgethresh.errors import EdgethreshError
from edgethresh.service.control import Status
from edgethresh.service.health.notify import Notifier
from edgethresh.service.scheduling import shorten_pauses
from edgethresh.service.service import Service
from edgethresh.service.signals import Events

log = logging.getLogger(__name__)

TICK_S = 0.1
STOP_TIMEOUT_S = 1.5


class Supervisor:
    def __init__(self, service: Service, events: Events, notifier: Notifier) -> None:
        self.was_interrupted = False
        self.left_threads = False
        """This is true if a thread is still stuck or compiling, which makes a normal exit unsafe."""
        self._service, self._events, self._notifier = service, events, notifier
        self._loop = threading.Thread(target=self._run_loop, name="edgethresh-loop", daemon=True)
        self._reloader: threading.Thread | None = None
        self._failure: BaseException | None = None
        self._is_ready = self._wants_reload = False
        self._heartbeats = 0

    def run(self, watch: Callable[[Status], None]) -> None:
        """Blocks until the run ends or a signal stops it. `watch` gets the status several times a second."""
        self._loop.start()
        try:
            while (event := self._events.wait(TICK_S)) not in ("stop", "ended"):
                self._is_ready |= event == "ready"
                self._wants_reload |= event == "reload"
                status = self._service.status()
                self._report(status)
                if event == "ready":
                    self._notifier.ready()
                self._begin_reload()
                watch(status)
            self.was_interrupted = event == "stop"
        finally:
            self._shut_down()
        if self._failure:
            raise self._failure

    def _run_loop(self) -> None:
        try:
            self._service.prepare(warm=shorten_pauses)
            self._events.post("ready")
            self._service.run()
        except BaseException as error:
            self._failure = error
        finally:
            self._events.post("ended")

    def _report(self, status: Status) -> None:
        if status.state == "offline":
            for worker in self._service.workers:
                worker.report_offline(status.reason)
        if self._heartbeats != (heartbeats := self._service.loop.watched.heartbeats):
            self._heartbeats = heartbeats
            self._notifier.pet_watchdog()
        refusal = status.reload_refusal and f"Reload refused: {status.reload_refusal}"
        self._notifier.status(" ".join(filter(None, (_headline(status), status.notice, refusal))))

    def _begin_reload(self) -> None:
        """Starts a requested reload. A request during start-up or another reload waits until that ends."""
        if self._wants_reload and self._is_ready and not (self._reloader and self._reloader.is_alive()):
            self._wants_reload = False
            self._reloader = threading.Thread(target=self._reload, name="edgethresh-reload", daemon=True)
            self._reloader.start()

    def _reload(self) -> None:
        self._notifier.reloading()
        try:
            self._service.reload()
        except Exception as error:  # a bad config file must not end the service
            is_unforeseen = not isinstance(error, EdgethreshError)
            log.error("Reload refused: %s The previous settings stay in use.", error, exc_info=is_unforeseen)
        else:
            path = self._service.configuration.path
            log.info(
                "Reloaded %s; the method is %s.", path or "the flags", self._service.recipe().method.name
            )
        self._notifier.ready()

    def _shut_down(self) -> None:
        self._notifier.stopping()
        self._service.stop()
        self._loop.join(STOP_TIMEOUT_S if self._is_ready else TICK_S)
        outputs_closed = self._service.close()
        is_reloading = self._reloader is not None and self._reloader.is_alive()
        self.left_threads = self._loop.is_alive() or is_reloading or not outputs_closed


def _headline(status: Status) -> str:
    if not status.healthy:
        return f"{status.state.capitalize()}: {status.reason}"
    running = f"Running {status.method}{' (degraded)' if status.degraded else ''} on {status.source}."
    return " ".join([running, *(output.problem for output in status.outputs if output.problem)])
