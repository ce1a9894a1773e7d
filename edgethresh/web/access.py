"""Controls access: it checks the token, and refuses requests that other sites make through the browser."""

import hmac
import re
from urllib.parse import unquote

from aiohttp import web
from aiohttp.typedefs import Handler

from edgethresh.service.settings import is_loopback

_COOKIE_DAYS = 30


class Access:
    def __init__(self, token: str | None, port: int) -> None:
        self._token = token
        # Browsers share cookies among a host's ports, so each port has its own, and none holds the token.
        self._cookie_name = f"edgethresh-{port}"
        self._cookie = hmac.new(_as_bytes(token or ""), self._cookie_name.encode(), "sha256").hexdigest()

    @web.middleware
    async def guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        self._refuse_other_sites(request)
        if self._token is None or request.path == "/healthz":
            return await handler(request)
        offered = await _offered_tokens(request)
        if not (any(_same(token, self._token) for token in offered) or self._has_cookie(request)):
            raise web.HTTPUnauthorized(
                text="A token is needed. Send `Authorization: Bearer TOKEN`, or open / in a browser.",
                headers={"WWW-Authenticate": "Bearer"},
            )
        response = await handler(request)
        if request.path == "/":
            response.set_cookie(
                self._cookie_name,
                self._cookie,
                max_age=_COOKIE_DAYS * 86400,
                httponly=True,
                samesite="Strict",
            )
        return response

    def _has_cookie(self, request: web.Request) -> bool:
        return _same(request.cookies.get(self._cookie_name, ""), self._cookie)

    def _refuse_other_sites(self, request: web.Request) -> None:
        host = request.headers.get("Host", "localhost").lower()
        # This stops DNS rebinding, in which a site points its own name at this machine. With a token the
        # check is needless, since that site has no cookie.
        if self._token is None and not is_loopback(re.sub(r":[0-9]*$", "", host).strip("[]")):
            raise web.HTTPForbidden(text="Without a token, the service answers only to localhost.")
        is_own_origin = request.headers.get("Origin") in (None, f"http://{host}", f"https://{host}")
        is_embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        is_link = request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
        if not is_own_origin or (is_embedded and not is_link):
            raise web.HTTPForbidden(text="Another site may not use this camera.")


async def _offered_tokens(request: web.Request) -> list[str]:
    scheme, _, credentials = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return [credentials]
    if request.method == "POST" and request.content_type == "application/x-www-form-urlencoded":
        try:
            return [str((await request.post()).get("token", ""))]
        except (ValueError, LookupError):  # the body is not valid in the charset that it names
            return []
    # A token that is pasted into the address is not escaped, so its + or % may stand for itself.
    pasted = re.search(r"(?:^|&)token=([^&]*)", request.rel_url.raw_query_string)
    return [request.query.get("token", ""), unquote(pasted[1]), pasted[1]] if pasted else []


def _same(offered: str, expected: str) -> bool:
    return hmac.compare_digest(_as_bytes(offered), _as_bytes(expected))


def _as_bytes(text: str) -> bytes:
    return text.strip().encode(errors="backslashreplace")
