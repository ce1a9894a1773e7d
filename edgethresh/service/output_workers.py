"""Creates, starts, replaces and closes the workers of a run's outputs."""

import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack

from edgethresh.outputs.opening import check_distinct, make_output
from edgethresh.outputs.worker import OutputWorker
from edgethresh.service.settings import Config
from edgethresh.settings.addresses import is_on_disk

CLOSE_TIMEOUT_S = 1.5


def make_workers(
    config: Config, live: bool, running: Iterable[OutputWorker] | None = None
) -> list[OutputWorker]:
    """Returns a worker for each output, with files last so that robots get each result first.

    On a reload, the workers in `running` are reused, and `overwrite` is ignored so that nothing this run
    recorded is deleted. New workers are not started.
    """
    check_distinct(config.outputs)
    overwrite = config.overwrite and running is None
    reusable = {worker.spec: worker for worker in running or ()}
    workers = []
    for spec in sorted(config.outputs, key=is_on_disk):
        output = make_output(
            spec, overwrite=overwrite, rotate_mb=config.rotate_mb, live=live, source=config.source
        )
        is_urgent = spec != "-" and not is_on_disk(spec)
        workers.append(reusable.get(spec) or OutputWorker(output, not live, is_urgent, spec))
    return workers


def wait_until_ready(workers: Iterable[OutputWorker]) -> None:
    """Waits for boards to boot. Otherwise a short live run could end before they hear anything."""
    for worker in workers:
        time.sleep(max(0, worker.output.ready_at - time.monotonic()))


class WorkerChange:
    """The change from one set of workers to another during a reload. `undo` collects the way back."""

    def __init__(
        self, old: Sequence[OutputWorker], new: Sequence[OutputWorker], fps: float | None, undo: ExitStack
    ) -> None:
        self.retired = [worker for worker in old if worker not in new]
        self._fps, self._undo = fps, undo
        added = [worker for worker in new if worker not in old]
        shared = _resources_of(added) & _resources_of(self.retired)
        self._independent = [worker for worker in added if worker.output.resource not in shared]
        self._successors = [worker for worker in added if worker.output.resource in shared]
        self._predecessors = [worker for worker in self.retired if worker.output.resource in shared]

    def start_independent(self) -> None:
        """Starts the new outputs that can be open alongside the old ones."""
        self._start(self._independent, must_open=True)

    def hand_over(self) -> None:
        """Closes each old output that holds a resource which a new one needs, and starts the new one."""
        for worker in self._predecessors:
            self._undo.callback(worker.resume)
        close_workers(self._predecessors)
        # A port that was unplugged before the reload is no reason to refuse the reload.
        self._start(self._successors, must_open=not any(worker.problem for worker in self._predecessors))

    def _start(self, workers: Iterable[OutputWorker], must_open: bool) -> None:
        for worker in workers:
            worker.start(self._fps, must_open)
            self._undo.callback(close_workers, [worker])


def drain_lossless(workers: Iterable[OutputWorker]) -> None:
    """Closes the workers that must write every result, however long that takes."""
    for worker in workers:
        if worker.lossless:
            worker.finish()
            worker.join()


def close_workers(workers: Sequence[OutputWorker]) -> bool:
    """Gives the workers time to write their queues, then time to close. Returns False if one is stuck."""
    for worker in workers:
        worker.finish()
    for worker in _still_open_after_timeout(workers):
        worker.drop_backlog()
    stuck = _still_open_after_timeout(workers)
    for worker in stuck:
        worker.abandon()
    return not stuck


def _still_open_after_timeout(workers: Sequence[OutputWorker]) -> list[OutputWorker]:
    deadline = time.monotonic() + CLOSE_TIMEOUT_S
    return [worker for worker in workers if not worker.join(max(0, deadline - time.monotonic()))]


def _resources_of(workers: Iterable[OutputWorker]) -> set[str]:
    return {worker.output.resource for worker in workers if worker.output.resource}
