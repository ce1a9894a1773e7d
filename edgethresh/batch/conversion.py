"""Converts picture files to mask files, several at a time."""

import threading
from collections import deque
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

from edgethresh.batch.planning import Task
from edgethresh.files.reading import PictureError, read_pages
from edgethresh.files.writing import encode, join_tiff_pages, save
from edgethresh.pipeline.binarizer import Binarizer

Outcome = tuple[Task, str | None]


class Converter:
    """Converts files on several threads, which run in parallel since decoders and kernels free the GIL."""

    def __init__(self, method: str | None, settings: Mapping[str, Any], extension: str) -> None:
        self._arguments: dict[str, Any] = {"method": method, **settings}
        self._extension = extension
        self._idle = [Binarizer(**self._arguments)]  # a bad setting is refused before any work starts
        self._stopping = False

    def run(self, tasks: Sequence[Task], jobs: int) -> Generator[Outcome, None, None]:
        """Yields each task as it ends, with its error message or None.

        Closing the generator drops the rest.
        """
        # An executor is avoided because Ctrl-C can land inside the lock of one of its futures, and leave it
        # held for ever.
        waiting, ended = deque(tasks), SimpleQueue[Outcome]()
        workers = [
            threading.Thread(target=self._work, args=(waiting, ended), name="edgethresh-convert")
            for _ in range(min(jobs, len(tasks)))
        ]
        try:
            for worker in workers:
                worker.start()
            for _ in tasks:
                yield ended.get()
        finally:
            self._stopping = True
            for worker in workers:
                if worker.is_alive():
                    worker.join()

    def _work(self, waiting: deque[Task], ended: SimpleQueue[Outcome]) -> None:
        while not self._stopping:
            try:
                task = waiting.popleft()
            except IndexError:
                return
            ended.put((task, self._attempt(task)))

    def _attempt(self, task: Task) -> str | None:
        try:
            with self._borrowed() as binarizer:
                self._convert(task, binarizer)
        except PictureError as error:
            return str(error)
        except Exception as error:  # one failed file must not stop the others
            return (
                f"Cannot convert {task.source}: {str(error) or 'there is not enough memory. Try --jobs 1.'}"
            )
        return None

    @contextmanager
    def _borrowed(self) -> Iterator[Binarizer]:
        try:
            binarizer = self._idle.pop()
        except IndexError:
            binarizer = Binarizer(**self._arguments)
        try:
            yield binarizer
        finally:
            self._idle.append(binarizer)

    def _convert(self, task: Task, binarizer: Binarizer) -> None:
        """Converts one file. Nothing is written until every page has been read."""
        files = []
        for page, dpi in zip(read_pages(task.source), task.resolutions, strict=True):
            if self._stopping:
                return
            result = binarizer(page, still=True)
            bilevel = result.classes == 2 and result.palette == "grey"
            files.append(encode(result.picture(), self._extension, bilevel=bilevel, dpi=dpi))
        if len(files) > len(task.targets):
            files = [join_tiff_pages(files)]
        for target, data in zip(task.targets, files, strict=True):
            save(target, data, durable=True)
