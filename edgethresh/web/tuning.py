"""The page reads, changes, compares and saves settings through these routes."""

import asyncio
from typing import Annotated, Any

import msgspec
from aiohttp import web

from edgethresh.errors import EdgethreshError
from edgethresh.methods.catalogue import find_method
from edgethresh.service.control import Control
from edgethresh.web.declarations import describe_catalogue
from edgethresh.web.live import snapshot_to_work_on
from edgethresh.web.pictures import try_method
from edgethresh.web.requests import EmptyBody, read_json
from edgethresh.web.workers import Worker

MAX_COMPARED = 6


class _Tuning(msgspec.Struct, forbid_unknown_fields=True):
    method: str
    settings: dict[str, Any] = {}


class _Exposure(msgspec.Struct, forbid_unknown_fields=True):
    locked: bool


class _Comparison(msgspec.Struct, forbid_unknown_fields=True):
    methods: Annotated[list[str], msgspec.Meta(min_length=1, max_length=MAX_COMPARED)]


class Tuning:
    def __init__(self, control: Control, tuner: Worker, comparer: Worker) -> None:
        self._control, self._tuner, self._comparer = control, tuner, comparer
        self._comparing = asyncio.Lock()

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/methods", self._methods),
            web.get("/api/tuning", self._settings),
            web.put("/api/tuning", self._tune),
            web.put("/api/exposure", self._lock_exposure),
            web.post("/api/save", self._save),
            web.post("/api/compare", self._compare),
        ]

    async def _methods(self, request: web.Request) -> web.Response:
        return web.json_response(describe_catalogue() | {"maxCompared": MAX_COMPARED})

    async def _settings(self, request: web.Request) -> web.Response:
        status, recipe = self._control.status(), self._control.recipe()
        declared = recipe.settings
        return web.json_response(
            {
                "method": recipe.method.name,
                "settings": {name: value for name, value in recipe.given.items() if declared[name].tunable},
                "exposureLocked": status.exposure_locked,
                "revision": status.revision,
                "toml": self._control.as_toml(),
                "command": self._control.as_command(),
            }
        )

    async def _tune(self, request: web.Request) -> web.Response:
        tuning = await read_json(request, _Tuning)
        await self._tuner.run(self._control.tune, tuning.method, tuning.settings)
        return await self._settings(request)

    async def _lock_exposure(self, request: web.Request) -> web.Response:
        await self._tuner.run(self._control.lock_exposure, (await read_json(request, _Exposure)).locked)
        return await self._settings(request)

    async def _save(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        return web.json_response({"message": await self._tuner.run(self._control.save)})

    async def _compare(self, request: web.Request) -> web.Response:
        methods = [find_method(name) for name in (await read_json(request, _Comparison)).methods]
        if self._comparing.locked():
            raise EdgethreshError("Another comparison is running. Try again in a moment.")
        async with self._comparing:
            snapshot = await snapshot_to_work_on(self._control)
            if snapshot is None:
                raise EdgethreshError("There is no frame to compare on. Try again once the camera is back.")
            candidates = [await self._comparer.run(try_method, snapshot, method) for method in methods]
        return web.json_response({"seq": snapshot.result.seq, "candidates": candidates})
