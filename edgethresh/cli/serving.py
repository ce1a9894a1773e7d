"""Starts, moves and stops the HTTP server as the `http` setting changes."""

import logging
from typing import TYPE_CHECKING

from edgethresh.errors import EdgethreshError
from edgethresh.service.control import Control
from edgethresh.service.settings import Listener

if TYPE_CHECKING:
    from edgethresh.web.server import WebServer

log = logging.getLogger(__name__)


class Serving:
    """Owns the HTTP server of one run."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._listener: Listener | None = None
        self._server: WebServer | None = None

    def listen(self, listener: Listener | None) -> None:
        """Serves at `listener`, or stops for None. If the new address fails, the old one is served again."""
        if listener == (earlier := self._listener):
            return
        if self._server:
            self._server.stop()
        self._server = self._listener = None
        if listener is None:
            return
        from edgethresh.web.server import WebServer

        server = WebServer(self._control, *listener)
        try:
            server.start()
        except EdgethreshError:
            self.listen(earlier)
            raise
        self._server, self._listener = server, listener
        log.info("Watch and tune at %s", server.url)
