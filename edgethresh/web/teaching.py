"""These routes teach a recipe from painted strokes. The examples are kept in memory only."""

import asyncio
import base64
from dataclasses import dataclass
from typing import Annotated, Any

import msgspec
from aiohttp import web

from edgethresh.errors import EdgethreshError
from edgethresh.lazy import cv2, np
from edgethresh.pipeline.recipe import Recipe
from edgethresh.service.control import Control, Snapshot
from edgethresh.web.live import snapshot_to_work_on
from edgethresh.web.pictures import jpeg_of
from edgethresh.web.requests import EmptyBody, read_json
from edgethresh.web.workers import Worker

MAX_FRAMES = 6
MAX_BYTES = 64 << 20
MAX_STROKES = 300
MAX_POINTS = 500

_Coordinate = Annotated[int, msgspec.Meta(ge=-(1 << 14), le=1 << 14)]


class _Stroke(msgspec.Struct, forbid_unknown_fields=True):
    frame: int
    wanted: bool
    width: Annotated[int, msgspec.Meta(ge=1, le=1000)]
    points: Annotated[
        list[tuple[_Coordinate, _Coordinate]], msgspec.Meta(min_length=1, max_length=MAX_POINTS)
    ]


@dataclass
class _Frozen:
    snapshot: Snapshot
    jpeg: bytes


class Teaching:
    def __init__(self, control: Control, tuner: Worker, teacher: Worker) -> None:
        self._control, self._tuner, self._teacher = control, tuner, teacher
        self._frames: dict[int, _Frozen] = {}
        self._last_frame = 0
        self._strokes: list[_Stroke] = []
        self._before: Recipe | None = None
        """These are the settings that teaching replaced."""
        self._busy = asyncio.Lock()

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/teaching", self._show),
            web.post("/api/teaching/freeze", self._freeze),
            web.post("/api/teaching/stroke", self._paint),
            web.post("/api/teaching/undo", self._undo),
            web.post("/api/teaching/clear", self._clear),
            web.post("/api/teaching/learn", self._learn),
        ]

    async def _show(self, request: web.Request, shown: int | None = None) -> web.Response:
        """Answers with the strokes and one frozen frame, by default that of the last stroke."""
        number = shown or (self._strokes[-1].frame if self._strokes else max(self._frames, default=0))
        state: dict[str, Any] = {"strokes": msgspec.to_builtins(self._strokes), "maxPoints": MAX_POINTS}
        if frozen := self._frames.get(number):
            height, width = frozen.snapshot.result.mask.shape
            jpeg = base64.b64encode(frozen.jpeg).decode()
            state["frame"] = {"number": number, "width": width, "height": height, "jpeg": jpeg}
        return web.json_response(state)

    async def _freeze(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        snapshot = await snapshot_to_work_on(self._control)
        if snapshot is None:
            raise EdgethreshError("There is no frame to freeze. Try again once the camera is back.")
        jpeg = await self._tuner.run(jpeg_of, snapshot)
        painted = {stroke.frame: self._frames[stroke.frame] for stroke in self._strokes}
        images = [snapshot.frame.image, *(frozen.snapshot.frame.image for frozen in painted.values())]
        if len(images) > MAX_FRAMES or sum(image.size * image.itemsize for image in images) > MAX_BYTES:
            limit = f"{MAX_FRAMES} frames and {MAX_BYTES >> 20} MB"
            raise EdgethreshError(f"The examples are limited to {limit}. Undo some, or start again.")
        self._last_frame += 1
        self._frames = painted | {self._last_frame: _Frozen(snapshot, jpeg)}
        return await self._show(request, self._last_frame)

    async def _paint(self, request: web.Request) -> web.Response:
        stroke = await read_json(request, _Stroke)
        if stroke.frame not in self._frames:
            raise EdgethreshError("That frame is no longer kept. Freeze another.")
        if len(self._strokes) >= MAX_STROKES:
            raise EdgethreshError(f"There is room for {MAX_STROKES} strokes. Undo some, or start again.")
        self._strokes.append(stroke)
        return await self._show(request)

    async def _undo(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        return await self._show(request, self._strokes.pop().frame if self._strokes else None)

    async def _clear(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        self._frames, self._strokes = {}, []
        return await self._show(request)

    async def _learn(self, request: web.Request) -> web.Response:
        """Applies the recipe that the strokes teach.

        Until there are strokes of both kinds, the earlier settings apply.
        """
        await read_json(request, EmptyBody)
        if self._busy.locked():
            raise EdgethreshError("The last strokes are still being learnt. Try again in a moment.")
        async with self._busy:
            kinds, now = {stroke.wanted for stroke in self._strokes}, self._control.recipe()
            if len(kinds) < 2:
                if before := self._before:
                    self._before = None
                    await self._tune(before.method.name, before.given, before)
                missing = "something that is not it" if True in kinds else "the thing that you want"
                return web.json_response({"message": f"Paint {missing}.", "usable": True})
            recipe, report = await self._teacher.run(_learn, dict(self._frames), list(self._strokes), now)
            await self._tune(recipe.pop("method"), recipe, now)
            self._before = self._before or now
        return web.json_response({"message": str(report), "usable": report.is_usable})

    async def _tune(self, method: str, settings: dict[str, Any], earlier: Recipe) -> None:
        fixed = {name for name, setting in earlier.settings.items() if not setting.tunable}
        await self._tuner.run(
            self._control.tune, method, {k: v for k, v in settings.items() if k not in fixed}
        )


def _learn(frames: dict[int, _Frozen], strokes: list[_Stroke], now: Recipe) -> Any:
    from edgethresh.teaching.labels import UNLABELLED, UNWANTED, WANTED
    from edgethresh.teaching.teacher import Example, learn

    labels = {
        n: np.full(frames[n].snapshot.result.mask.shape, UNLABELLED, np.uint8)
        for n in {s.frame for s in strokes}
    }
    for stroke in strokes:
        path = np.array([stroke.points[0], *stroke.points], np.int32)
        cv2.polylines(
            labels[stroke.frame], [path], False, (WANTED if stroke.wanted else UNWANTED,), stroke.width
        )
    examples = []
    for number, marks in sorted(labels.items()):
        frame, geometry = frames[number].snapshot.frame, frames[number].snapshot.geometry
        as_captured = geometry.as_captured(marks)
        examples.append(Example(frame.image, as_captured, "a frozen frame", frame.bit_depth))
    return learn(examples, {name: v for name, v in now.given.items() if now.settings[name].outlasts_teaching})
