"""Turn picture files into mask files, several at a time."""

import threading
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from edgethresh.batch.planning import Task
from edgethresh.files.reading import PictureError, read_pages
from edgethresh.files.writing import encode, join_tiff_pages, save
from edgethresh.pipeline.binarizer import Binarizer


class Converter:
    """Decoders and kernels release the GIL, so threads keep every core busy."""

    def __init__(self, method: str | None, settings: Mapping[str, Any], extension: str) -> None:
        self._method, self._settings, self._extension = method, settings, extension
        self._idle = [Binarizer(method, **settings)]  # a bad setting is refused before any work starts
        self._stopping = threading.Event()

    def run(self, tasks: Sequence[Task], jobs: int) -> Generator[tuple[Task, str | None], None, None]:
        """Each task as it ends, with what went wrong if anything did. Closing it drops the rest."""
        pool = ThreadPoolExecutor(jobs, "edgethresh-convert")
        try:
            futures = {pool.submit(self._attempt, task): task for task in tasks}
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            self._stopping.set()
            pool.shutdown(cancel_futures=True)

    def _attempt(self, task: Task) -> str | None:
        try:
            binarizer = self._idle.pop()
        except IndexError:
            binarizer = Binarizer(self._method, **self._settings)
        try:
            self._convert(task, binarizer)
        except PictureError as error:
            return str(error)
        except Exception as error:  # whatever one file does, the others are still wanted
            return (
                f"Cannot convert {task.source}: {str(error) or 'there is not enough memory. Try --jobs 1.'}"
            )
        finally:
            self._idle.append(binarizer)
        return None

    def _convert(self, task: Task, binarizer: Binarizer) -> None:
        """Nothing is written until every page has been read."""
        files = []
        for page, dpi in zip(read_pages(task.source), task.resolutions, strict=True):
            if self._stopping.is_set():
                return
            result = binarizer(page, still=True)
            bilevel = result.classes == 2 and result.palette == "grey"
            files.append(encode(result.picture(), self._extension, bilevel=bilevel, dpi=dpi))
        if len(files) > len(task.targets):
            files = [join_tiff_pages(files)]
        for target, data in zip(task.targets, files, strict=True):
            save(target, data, durable=True)
