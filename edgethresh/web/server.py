"""Runs the HTTP server on a thread of its own."""

import asyncio
import errno
import logging
import socket
import threading

from aiohttp import web

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.service.control import Control
from edgethresh.service.settings import is_loopback
from edgethresh.web.access import Access
from edgethresh.web.application import LIVE_VIEW, make_application

MAX_CONNECTIONS = 64

_STOP_TIMEOUT_S = 2.0
_REMEDIES = {
    errno.EADDRINUSE: "Stop the program that uses the port, or choose another.",
    errno.EACCES: "Choose a port above 1023.",
}

# aiohttp would log a malformed request's first line, and with it any token in the address.
_SILENT_LOG = logging.Logger("silent", logging.CRITICAL)


async def _end_other_tasks() -> None:
    others = asyncio.all_tasks() - {asyncio.current_task()}
    for task in others:
        task.cancel()
    await asyncio.gather(*others, return_exceptions=True)
    await asyncio.get_running_loop().shutdown_default_executor()


class WebServer:
    def __init__(self, control: Control, host: str, port: int, token: str | None = None) -> None:
        if not token and not is_loopback(host):
            raise SettingError(f"http on {host} shows the camera to other machines. Set a token.", "http")
        self._control, self._host, self._port, self._token = control, host, port, token or None
        self._thread: threading.Thread | None = None

    @property
    def url(self) -> str:
        """Returns the page's address, without the token."""
        host = socket.gethostname() if self._host in ("0.0.0.0", "::") else self._host
        return f"http://[{host}]:{self._port}/" if ":" in host else f"http://{host}:{self._port}/"

    def start(self) -> None:
        """Returns once the port is open. Port 0 takes a free one."""
        listener = self._listen()
        self._port = listener.getsockname()[1]
        application = make_application(self._control, Access(self._token, self._port))
        self._runner = web.AppRunner(application, access_log=None, logger=_SILENT_LOG, shutdown_timeout=0.1)
        self._stopping = asyncio.Event()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(
            target=self._run, args=(listener,), name="edgethresh-http", daemon=True
        )
        self._thread.start()

    def stop(self) -> None:
        thread, self._thread = self._thread, None
        if thread:
            self._loop.call_soon_threadsafe(self._stopping.set)
            thread.join(_STOP_TIMEOUT_S)

    def _listen(self) -> socket.socket:
        family = socket.AF_INET6 if ":" in self._host else socket.AF_INET
        try:
            return socket.create_server(
                (self._host, self._port), family=family, dualstack_ipv6=self._host == "::"
            )
        except (OSError, TypeError, ValueError) as error:
            reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
            remedy = _REMEDIES.get(getattr(error, "errno", 0), "Name an address that this machine has.")
            raise EdgethreshError(f"Cannot serve {self.url}: {reason}. {remedy}") from None

    def _run(self, listener: socket.socket) -> None:
        """Runs the event loop and cleans it up, like `asyncio.Runner`, which Python 3.10 lacks."""
        try:
            self._loop.run_until_complete(self._serve(listener))
        finally:
            self._loop.run_until_complete(_end_other_tasks())
            self._loop.close()

    async def _serve(self, listener: socket.socket) -> None:
        await self._runner.setup()
        server = await self._loop.create_server(self._accept, sock=listener)
        await self._stopping.wait()
        server.close()
        for transport in self._transports():
            transport.abort()
        await self._runner.cleanup()

    def _accept(self) -> asyncio.BaseProtocol:
        """Drops the oldest connections, so that idle ones neither use up descriptors nor lock anyone out."""
        viewers = self._runner.app[LIVE_VIEW].transports
        others = [transport for transport in self._transports() if transport not in viewers]
        for transport in others[: -MAX_CONNECTIONS + 1]:
            transport.abort()
        assert self._runner.server
        return self._runner.server()

    def _transports(self) -> list[asyncio.Transport]:
        assert self._runner.server
        return [c.transport for c in self._runner.server.connections if c.transport]
