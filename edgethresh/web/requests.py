"""Reads and validates a request's JSON body."""

from typing import Annotated, TypeVar

import msgspec
from aiohttp import web

from edgethresh.errors import SettingError

T = TypeVar("T")
Gesture = Annotated[str, msgspec.Meta(max_length=64)] | None
"""Changes in a row that send the same text here make one step of the history."""


class EmptyBody(msgspec.Struct, forbid_unknown_fields=True):
    pass


async def read_json(request: web.Request, form: type[T]) -> T:
    # Requiring JSON stops cross-site request forgery: an HTML form cannot send this type, and another site's
    # script fails the CORS preflight.
    if request.content_type != "application/json":
        raise web.HTTPUnsupportedMediaType(text="Send JSON, with Content-Type: application/json.")
    try:
        return msgspec.json.decode(await request.read(), type=form)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise SettingError(f"The request is refused: {error}.") from None
