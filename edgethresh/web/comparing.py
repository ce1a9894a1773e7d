"""This route shows what several methods make of one frame."""

import asyncio
import base64
import time
from functools import partial
from typing import Annotated, Any

import msgspec
from aiohttp import web

from edgethresh.errors import EdgethreshError
from edgethresh.methods.catalogue import find_method
from edgethresh.service.control import Control, Snapshot
from edgethresh.service.tuning.changes import with_method
from edgethresh.service.tuning.tuning import Tuning
from edgethresh.web.declarations import MAX_COMPARED
from edgethresh.web.live import snapshot_to_work_on
from edgethresh.web.pictures import binarizer_of, mask_png
from edgethresh.web.requests import read_json
from edgethresh.web.workers import Worker


class _Comparison(msgspec.Struct, forbid_unknown_fields=True):
    methods: Annotated[list[str], msgspec.Meta(min_length=1, max_length=MAX_COMPARED)]


class Comparing:
    def __init__(self, control: Control, worker: Worker) -> None:
        self._control, self._worker = control, worker
        self._busy = asyncio.Lock()

    def routes(self) -> list[web.RouteDef]:
        return [web.post("/api/compare", self._compare)]

    async def _compare(self, request: web.Request) -> web.Response:
        methods = [find_method(name).name for name in (await read_json(request, _Comparison)).methods]
        if self._busy.locked():
            raise EdgethreshError("Another comparison is running. Try again in a moment.")
        async with self._busy:
            snapshot = await snapshot_to_work_on(self._control)
            if snapshot is None:
                raise EdgethreshError("There is no frame to compare on. Try again once the camera is back.")
            now = (await asyncio.to_thread(self._control.tuner.standing)).tuning
            candidates = [await self._worker.run(self._try, snapshot, with_method(now, m)) for m in methods]
        return web.json_response({"seq": snapshot.result.seq, "candidates": candidates})

    def _try(self, snapshot: Snapshot, tuning: Tuning) -> dict[str, Any]:
        """Returns the mask and the time that a tuning gives on this frame, and the settings that adopt it."""
        try:
            binarizer = binarizer_of(self._control.tuner.recipe_of(tuning))
            run = partial(binarizer, snapshot.frame.image, still=True, bit_depth=snapshot.frame.bit_depth)
            run()  # the first call also allocates
            started = time.thread_time()  # this thread gives way to others, so the clock would mislead
            result = run()
            processor_ms = 1000 * (time.thread_time() - started)
        except EdgethreshError as error:
            return {"method": tuning.method, "error": str(error)}
        png = base64.b64encode(mask_png(result)).decode()
        return {"method": tuning.method, "settings": tuning.settings, "ms": processor_ms, "png": png}
