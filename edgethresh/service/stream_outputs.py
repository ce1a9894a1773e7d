"""The outputs that `stream` opens, run as the service runs its own."""

import os
import weakref
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from edgethresh.errors import EdgethreshError
from edgethresh.outputs.worker import OutputWorker
from edgethresh.results.result import Result
from edgethresh.service.output_workers import close_workers, drain_lossless, make_workers, wait_until_ready
from edgethresh.service.settings import make_config


class StreamOutputs:
    """Creating it checks the outputs, and `start` opens them."""

    def __init__(self, output: Any, source: Any, is_live: bool) -> None:
        specs = output if isinstance(output, list | tuple) else [] if output is None else [output]
        given = {"output": [_as_text(spec) for spec in specs], "source": _as_text(source)}
        self._workers = make_workers(make_config(given), is_live)
        # It also runs when the program ends inside its loop, so that a video file is still finished.
        self.close = weakref.finalize(self, _close, self._workers)

    def start(self, fps: float | None) -> None:
        for worker in self._workers:
            worker.start(fps)
        wait_until_ready(self._workers)

    def deliver(self, result: Result) -> None:
        if self._workers:  # they get a copy, since the caller may draw on the mask while they write it
            shared = replace(result, mask=result.mask.copy(), frame=None)
            for worker in self._workers:
                worker.put(shared)

    def report_offline(self, reason: str) -> None:
        for worker in self._workers:
            worker.report_offline(reason)

    def check_complete(self) -> None:
        """Raises an error, once they are closed, if results are missing from one."""
        for worker in self._workers:
            if worker.is_missing_results:
                raise EdgethreshError(f"Results are missing from {worker.name}. {worker.problem}".strip())


def _as_text(name: Any) -> Any:
    return os.fspath(name) if isinstance(name, os.PathLike) else name


def _close(workers: Sequence[OutputWorker]) -> None:
    drain_lossless(workers)
    close_workers(workers)
