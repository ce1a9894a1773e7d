"""The outputs of a run, as a set that a reload can change."""

import logging
import time
from collections.abc import Iterable, Sequence

from edgethresh.outputs.opening import check_distinct, make_output
from edgethresh.outputs.worker import OutputWorker
from edgethresh.service.settings import Config
from edgethresh.settings.addresses import is_on_disk

log = logging.getLogger(__name__)

CLOSING_PATIENCE_S = 1.5


def make_workers(
    config: Config, live: bool, running: Iterable[OutputWorker] | None = None
) -> list[OutputWorker]:
    """One for each output, robots first. Those of `running` are used again; the rest are not started.

    `overwrite` is for the start of a run: a reload must not delete what this run recorded.
    """
    check_distinct(config.outputs)
    overwrite = config.overwrite and running is None
    kept = {worker.spec: worker for worker in running or ()}
    workers = []
    for spec in sorted(config.outputs, key=is_on_disk):
        output = make_output(
            spec, overwrite=overwrite, rotate_mb=config.rotate_mb, live=live, source=config.source
        )
        workers.append(
            kept.get(spec) or OutputWorker(output, not live, spec != "-" and not is_on_disk(spec), spec)
        )
    return workers


def close_workers(workers: Sequence[OutputWorker]) -> bool:
    """Gives them time to write what waits, then time to close without it. False if one is stuck."""
    for worker in workers:
        worker.finish()
    for worker in _still_open(workers):
        worker.drop_backlog()
    stuck = _still_open(workers)
    for worker in stuck:
        worker.problem = f"{worker.name} takes no data, so it was left unfinished."
        log.error("%s", worker.problem)
    return not stuck


def _still_open(workers: Sequence[OutputWorker]) -> list[OutputWorker]:
    deadline = time.monotonic() + CLOSING_PATIENCE_S
    return [worker for worker in workers if not worker.join(max(0, deadline - time.monotonic()))]
