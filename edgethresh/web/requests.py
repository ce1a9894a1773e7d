"""A request's body."""

from typing import TypeVar

import msgspec
from aiohttp import web

from edgethresh.errors import SettingError

T = TypeVar("T")


class Nothing(msgspec.Struct, forbid_unknown_fields=True):
    pass


async def read_json(request: web.Request, form: type[T]) -> T:
    # No form of another site can send this type, and its scripts must ask first, in vain.
    if request.content_type != "application/json":
        raise web.HTTPUnsupportedMediaType(text="Send JSON, with Content-Type: application/json.")
    try:
        return msgspec.json.decode(await request.read(), type=form)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise SettingError(f"The request is refused: {error}.") from None
