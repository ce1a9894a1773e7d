"""Assembles the routes, and adds the headers and error handling that all responses share."""

import logging
from functools import partial
from importlib.resources import files
from pathlib import PurePath

from aiohttp import web
from aiohttp.typedefs import Handler

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.service.control import Control
from edgethresh.web.access import Access
from edgethresh.web.comparing import Comparing
from edgethresh.web.live import LiveView
from edgethresh.web.teaching import Teaching
from edgethresh.web.tuning import TuningRoutes
from edgethresh.web.watching import Watching
from edgethresh.web.workers import Worker

log = logging.getLogger(__name__)

MAX_REQUEST_BYTES = 16 * 1024
LIVE_VIEW = web.AppKey("live view", LiveView)

_STATIC = files("edgethresh.web") / "static"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Server": "edgethresh",
    "X-Content-Type-Options": "nosniff",
}


def make_application(control: Control, access: Access) -> web.Application:
    changer = Worker("tuner")
    encoder, fitter, drawer = (Worker(name, low_priority=True) for name in ("encoder", "fitter", "drawer"))

    async def close_workers(application: web.Application) -> None:
        for worker in (changer, encoder, fitter, drawer):
            worker.close()

    application = web.Application(
        middlewares=[_handle_errors, access.guard], client_max_size=MAX_REQUEST_BYTES
    )
    application[LIVE_VIEW] = LiveView(control, encoder)
    application.add_routes(
        [
            web.get("/", partial(_serve_file, "index.html")),
            web.post("/", _logged_in),
            *(web.get(f"/static/{f.name}", partial(_serve_file, f.name)) for f in _STATIC.iterdir()),
            web.get("/api/live", application[LIVE_VIEW].serve),
            *Watching(control, encoder).routes(),
            *TuningRoutes(control, changer).routes(),
            *Comparing(control, fitter).routes(),
            *Teaching(control, changer, fitter, drawer).routes(),
        ]
    )
    application.on_response_prepare.append(_add_headers)
    application.on_cleanup.append(close_workers)
    return application


async def _serve_file(name: str, request: web.Request) -> web.Response:
    body = (_STATIC / name).read_bytes()
    return web.Response(body=body, content_type=_TYPES.get(PurePath(name).suffix), charset="utf-8")


async def _logged_in(request: web.Request) -> web.Response:
    return web.Response(status=303, headers={"Location": "./"})


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


@web.middleware
async def _handle_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except SettingError as error:
        return web.json_response({"error": str(error), "setting": error.name}, status=400)
    except EdgethreshError as error:
        return web.json_response({"error": str(error)}, status=409)
    except web.HTTPUnauthorized as refusal:
        if request.path != "/":
            raise
        problem = "That is not the token." if request.method == "POST" or "token" in request.query else ""
        page = (_STATIC / "login.html").read_text("utf-8").replace("<!-- problem -->", problem)
        challenge = {"WWW-Authenticate": refusal.headers["WWW-Authenticate"]}
        return web.Response(text=page, status=401, content_type="text/html", headers=challenge)
    except (web.HTTPException, web.RequestPayloadError, ConnectionError):
        raise
    except Exception:
        log.exception("%s %r failed.", request.method, request.path)
        raise
