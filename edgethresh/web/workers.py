"""Runs slow work away from both the event loop and the capture loop."""

import asyncio
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")

_NICENESS = 10


class Worker:
    """Owns one thread, started on first use. With `low_priority`, it yields the CPU to the capture loop."""

    def __init__(self, name: str, low_priority: bool = False) -> None:
        self._pool = ThreadPoolExecutor(
            1, f"edgethresh-{name}", initializer=_lower_priority if low_priority else None
        )

    async def run(self, work: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.wrap_future(self._pool.submit(work, *arguments))

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def _lower_priority() -> None:
    with suppress(OSError):
        os.nice(_NICENESS)  # on Linux, this affects only the calling thread
