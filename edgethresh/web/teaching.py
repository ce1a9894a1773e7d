"""These routes freeze frames, take the strokes that are painted on them, and show what those teach."""

import base64
from itertools import count
from typing import Annotated, Any

import msgspec
from aiohttp import web

from edgethresh.errors import EdgethreshError
from edgethresh.service.control import Control
from edgethresh.service.tuning import changes
from edgethresh.service.tuning.lessons import Lesson, Stroke, check_room
from edgethresh.web import lesson_pictures
from edgethresh.web.declarations import MAX_POINTS
from edgethresh.web.frozen_frames import FrozenFrames
from edgethresh.web.live import snapshot_to_work_on
from edgethresh.web.pictures import upright_geometry
from edgethresh.web.requests import EmptyBody, Gesture, read_json
from edgethresh.web.workers import Worker

_LAYERS = {
    "picture": (lesson_pictures.picture_jpeg, "image/jpeg"),
    "paint": (lesson_pictures.paint_png, "image/png"),
    "result": (lesson_pictures.result_png, "image/png"),
}
_SERIALS = count()
_Coordinate = Annotated[int, msgspec.Meta(ge=-(1 << 14), le=1 << 14)]


class _Stroke(msgspec.Struct, forbid_unknown_fields=True, rename="camel"):
    frame: int
    wanted: bool
    width: Annotated[int, msgspec.Meta(ge=1, le=1000)]
    points: Annotated[
        list[tuple[_Coordinate, _Coordinate]], msgspec.Meta(min_length=1, max_length=MAX_POINTS)
    ]
    gesture: Gesture = None
    run_id: str | None = None
    """After a restart, `frame` may be the number of another picture, so the page says which run it means."""


class _Removal(msgspec.Struct, forbid_unknown_fields=True):
    frame: int


class Teaching:
    """`changer` makes the changes in order, `learner` does the slow fitting, and `drawer` makes pictures."""

    def __init__(self, control: Control, changer: Worker, learner: Worker, drawer: Worker) -> None:
        self._control, self._tuner = control, control.tuner
        self._changer, self._learner, self._drawer = changer, learner, drawer
        self._frames = FrozenFrames(control.tuner)

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/teaching", self._show),
            web.get(r"/api/teaching/{frame:\d{1,9}}/{layer:picture|paint|result}", self._draw),
            web.post("/api/teaching/freeze", self._freeze),
            web.post("/api/teaching/stroke", self._paint),
            web.post("/api/teaching/undo", self._remove_stroke),
            web.post("/api/teaching/remove", self._remove_lesson),
            web.post("/api/teaching/clear", self._clear),
            web.post("/api/teaching/learn", self._learn),
            web.post("/api/teaching/unlike", self._freeze_if_unlike),
        ]

    async def _show(self, request: web.Request, shown: Lesson | None = None) -> web.Response:
        return web.json_response(await self._drawer.run(self._describe, shown))

    async def _draw(self, request: web.Request) -> web.Response:
        draw, content_type = _LAYERS[request.match_info["layer"]]
        number = int(request.match_info["frame"])
        body = await self._drawer.run(lambda: draw(self._frames.find(number), self._control.recipe()))
        return web.Response(body=body, content_type=content_type)

    async def _freeze(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        snapshot = await snapshot_to_work_on(self._control)
        if snapshot is None:
            raise EdgethreshError("There is no frame to freeze. Try again once the camera is back.")
        frame = await self._drawer.run(self._frames.freeze, snapshot)
        await self._drawer.run(lambda: check_room([*self._tuner.tuning.lessons, frame]))
        self._frames.keep(frame)
        return await self._show(request, frame)

    async def _freeze_if_unlike(self, request: web.Request) -> web.Response:
        """Freezes the live frame if it is unlike every lesson, and answers with its number or with null."""
        await read_json(request, EmptyBody)
        snapshot = await snapshot_to_work_on(self._control)
        frame = await self._drawer.run(self._frames.freeze_if_unlike, snapshot) if snapshot else None
        return web.json_response({"frame": frame.number if frame else None})

    async def _paint(self, request: web.Request) -> web.Response:
        body = await read_json(request, _Stroke)
        if body.run_id not in (None, self._tuner.run_id):
            raise EdgethreshError("The service has restarted since that frame was frozen. Paint it again.")

        def paint() -> None:
            frame = self._frames.find(body.frame)
            geometry = upright_geometry(self._control.recipe(), frame.size)
            stroke = Stroke(next(_SERIALS), body.wanted, body.width, body.points, geometry)
            self._tuner.change(
                lambda now: changes.with_stroke(now, frame, stroke), "the stroke", body.gesture
            )
            self._frames.keep(frame)

        await self._changer.run(paint)
        return await self._show(request)

    async def _remove_stroke(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        await self._changer.run(self._tuner.change, changes.without_last_stroke, "the removal of a stroke")
        return await self._show(request)

    async def _remove_lesson(self, request: web.Request) -> web.Response:
        number = (await read_json(request, _Removal)).frame
        await self._changer.run(
            self._tuner.change, lambda now: changes.without_lesson(now, number), "the removal of a lesson"
        )
        return await self._show(request)

    async def _clear(self, request: web.Request) -> web.Response:
        await read_json(request, EmptyBody)
        await self._changer.run(self._tuner.change, changes.without_lessons, "the removal of all lessons")
        self._frames.clear()
        return await self._show(request)

    async def _learn(self, request: web.Request) -> web.Response:
        """Applies what the lessons teach. Without strokes of both kinds, the earlier settings apply."""
        await read_json(request, EmptyBody)
        verdict = await self._learner.run(self._tuner.learn)
        return web.json_response({"message": verdict.details or verdict.summary, "usable": verdict.is_usable})

    def _describe(self, shown: Lesson | None) -> dict[str, Any]:
        """Returns the strokes of this run and one frozen frame, by default that of the last stroke."""
        tuning, recipe = self._tuner.tuning, self._control.recipe()
        strokes = {
            stroke.serial: {
                "frame": lesson.number,
                "wanted": stroke.wanted,
                "width": stroke.width,
                "points": stroke.points,
            }
            for lesson in tuning.lessons
            for stroke in lesson.strokes
        }
        state: dict[str, Any] = {"strokes": [strokes[n] for n in sorted(strokes)], "maxPoints": MAX_POINTS}
        if shown := shown or changes.last_painted(tuning) or self._frames.newest():
            width, height = upright_geometry(recipe, shown.size).size
            jpeg = base64.b64encode(lesson_pictures.picture_jpeg(shown, recipe)).decode()
            state["frame"] = {"number": shown.number, "width": width, "height": height, "jpeg": jpeg}
        return state
