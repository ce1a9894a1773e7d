"""Slow work, done away from both the event loop and the capture loop."""

import asyncio
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")

_NICENESS = 10


class Worker:
    """One thread, started on first use. A `humble` one gives way to the capture loop for the processor."""

    def __init__(self, name: str, humble: bool = False) -> None:
        self._pool = ThreadPoolExecutor(1, f"edgethresh-{name}", initializer=_give_way if humble else None)

    async def run(self, work: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.wrap_future(self._pool.submit(work, *arguments))

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def _give_way() -> None:
    with suppress(OSError):
        os.nice(_NICENESS)  # on Linux, of this thread alone
