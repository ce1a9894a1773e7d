"""The outputs of a run, as a set that a reload can change."""

from collections.abc import Iterable

from edgethresh.outputs.opening import check_distinct, is_network, is_on_disk, make_output
from edgethresh.outputs.worker import OutputWorker
from edgethresh.service.settings import Config

CLOSING_PATIENCE_S = 3.0


def make_workers(
    config: Config, live: bool, running: Iterable[OutputWorker] | None = None
) -> list[OutputWorker]:
    """One for each output, robots first. Those of `running` are used again; the rest are not started.

    `overwrite` is for the start of a run: a reload must not delete what this run recorded.
    """
    check_distinct(config.outputs)
    overwrite = config.overwrite and running is None
    kept = {worker.name: worker for worker in running or ()}
    workers = []
    for spec in sorted(config.outputs, key=is_on_disk):
        output = make_output(
            spec, overwrite=overwrite, rotate_mb=config.rotate_mb, live=live, source=config.source
        )
        workers.append(kept.get(spec) or OutputWorker(output, lossless=not live, urgent=is_network(spec)))
    return workers


def close_workers(workers: Iterable[OutputWorker]) -> bool:
    """False if one is stuck."""
    workers = list(workers)
    for worker in workers:
        worker.finish()
    return all([worker.join(CLOSING_PATIENCE_S) for worker in workers])  # noqa: C419
