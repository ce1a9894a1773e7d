"""These routes read, change and save the tuning, and move through its history."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import msgspec
from aiohttp import web

from edgethresh.service.control import Control
from edgethresh.service.reload import saving
from edgethresh.service.tuning import changes
from edgethresh.service.tuning.tuning import Tuning
from edgethresh.web.declarations import describe_catalogue
from edgethresh.web.requests import EmptyBody, Gesture, read_json
from edgethresh.web.workers import Worker


class _WholeTuning(msgspec.Struct, forbid_unknown_fields=True):
    method: str
    settings: dict[str, Any] = {}


class _Change(msgspec.Struct, forbid_unknown_fields=True):
    method: str | None = None
    settings: dict[str, Any] = {}
    gesture: Gesture = None


class _Colour(msgspec.Struct, forbid_unknown_fields=True):
    colour: Annotated[str, msgspec.Meta(max_length=40)]
    add: bool = False


class _Exposure(msgspec.Struct, forbid_unknown_fields=True):
    locked: bool


class TuningRoutes:
    def __init__(self, control: Control, worker: Worker) -> None:
        self._control, self._tuner, self._worker = control, control.tuner, worker

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/methods", self._methods),
            web.get("/api/tuning", self._show),
            web.put("/api/tuning", self._replace),
            web.patch("/api/tuning", self._amend),
            web.post("/api/colour", self._pick_colour),
            web.put("/api/exposure", self._lock_exposure),
            web.post("/api/undo", self._undo),
            web.post("/api/redo", self._redo),
            web.post("/api/save", self._save),
        ]

    async def _methods(self, request: web.Request) -> web.Response:
        return web.json_response(describe_catalogue())

    async def _show(self, request: web.Request) -> web.Response:
        return web.json_response(await asyncio.to_thread(self._describe))

    async def _replace(self, request: web.Request) -> web.Response:
        body = await read_json(request, _WholeTuning)
        return await self._change(
            request,
            lambda tuning: changes.with_all_settings(tuning, body.method, body.settings),
            "the change of all settings",
        )

    async def _amend(self, request: web.Request) -> web.Response:
        body = await read_json(request, _Change)

        def edit(tuning: Tuning) -> Tuning:
            switched = tuning if body.method is None else changes.with_method(tuning, body.method)
            return changes.with_settings(switched, body.settings)

        label = "the change of " + ("method" if body.method else ", ".join(body.settings))
        return await self._change(request, edit, label, body.gesture)

    async def _pick_colour(self, request: web.Request) -> web.Response:
        body = await read_json(request, _Colour)
        return await self._change(
            request, lambda tuning: changes.with_colour(tuning, body.colour, body.add), "the choice of colour"
        )

    async def _lock_exposure(self, request: web.Request) -> web.Response:
        locked = (await read_json(request, _Exposure)).locked
        return await self._change(
            request, lambda tuning: replace(tuning, exposure_locked=locked), "the change of the exposure lock"
        )

    async def _undo(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        await self._worker.run(self._tuner.undo)
        return await self._show(request)

    async def _redo(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        await self._worker.run(self._tuner.redo)
        return await self._show(request)

    async def _save(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        return web.json_response({"message": await self._worker.run(self._tuner.save)})

    async def _change(
        self, request: web.Request, edit: Callable[[Tuning], Tuning], label: str, gesture: str | None = None
    ) -> web.Response:
        await self._worker.run(self._tuner.change, edit, label, gesture)
        return await self._show(request)

    def _describe(self) -> dict[str, Any]:
        standing = self._tuner.standing()
        tuning, verdict = standing.tuning, standing.tuning.verdict
        recipe = self._tuner.recipe_of(tuning)
        taught = tuning.taught.settings if tuning.taught else {}
        return {
            "method": tuning.method,
            "settings": tuning.settings,
            "exposureLocked": tuning.exposure_locked,
            "revision": standing.revision,
            "runId": self._tuner.run_id,
            "toml": saving.as_toml(saving.settings_in(recipe, tuning.exposure_locked)),
            "command": saving.command_for(self._control.config, recipe, tuning.exposure_locked),
            "saved": standing.is_saved,
            "undo": standing.undo,
            "redo": standing.redo,
            "teaching": {
                "lessons": [lesson.number for lesson in tuning.lessons],
                "isInUse": tuning.taught is not None,
                "taught": [name for name, value in taught.items() if tuning.settings.get(name) == value],
                "needsLearning": tuning.needs_learning,
                "verdict": verdict and {"summary": verdict.summary, "usable": verdict.is_usable},
            },
        }
