"""Runs the real service and its server on threads, with a camera that fails on demand."""

import http.client
import json
import struct
from contextlib import ExitStack, contextmanager
from typing import NamedTuple
from unittest.mock import patch

import cv2
import numpy as np

from edgethresh.service.reload.configuration import Configuration
from edgethresh.service.service import Service
from edgethresh.web.server import WebServer
from tests.service.fakes import Camera, eventually, on_a_thread

TOKEN = "s3cret t&ken"


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self):
        return json.loads(self.body)


class Site:
    def __init__(self, config, flags, host, token):
        self.camera, self.config, self.port = Camera(fps=50), config, 0
        self._flags, self._host, self._token = flags, host, token
        self._running = ExitStack()

    def start(self):
        """Starts the same command, on the same port as before."""
        with patch("edgethresh.service.service.make_source", return_value=self.camera):
            self.service = Service(Configuration(self.config, self._flags))
        self._running.enter_context(on_a_thread(self.service))
        self.server = WebServer(self.service, self._host, self.port, self._token)
        self.server.start()
        self._running.callback(lambda: self.server.stop())
        self.port = int(self.server.url.rstrip("/").rpartition(":")[2])
        self.url = f"http://127.0.0.1:{self.port}"
        eventually(self.service.latest)

    def stop(self):
        self._running.close()

    def restart(self):
        self.stop()
        self.start()

    @property
    def running(self):
        """The method and the settings in use."""
        recipe = self.service.recipe()
        return {"method": recipe.method.name, **recipe.given}

    @property
    def lessons(self):
        return self.service.tuner.tuning.lessons

    def ask(self, route, method="GET", body=None, headers=()):
        if isinstance(body, dict):
            body, headers = json.dumps(body), {"Content-Type": "application/json", **dict(headers)}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, route, body, dict(headers))
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def tune(self, method, **settings):
        return self.ask("/api/tuning", "PUT", {"method": method, "settings": settings})

    def change(self, **settings):
        return self.ask("/api/tuning", "PATCH", {"settings": settings})


@contextmanager
def serving(folder, settings="", token=None, host="127.0.0.1", flags=None, state=""):
    """With `flags`, there is no config file."""
    config = None if flags else folder / "camera.toml"
    if config:
        method = "" if "method" in settings else "method = 'otsu'\n"
        config.write_bytes(f"source = 'picam'\n{method}{settings}".encode())
    site = Site(config, flags, host, token)
    with patch.dict("os.environ", STATE_DIRECTORY=str(state)):
        try:
            site.start()
            yield site
        finally:
            site.stop()


def decoded(picture):
    return cv2.imdecode(np.frombuffer(picture, np.uint8), cv2.IMREAD_UNCHANGED)


def unpacked(packet):
    """Returns a live packet's header, with the picture and the mask decoded into its frame."""
    (size,) = struct.unpack_from("<I", packet)
    header, rest = json.loads(packet[4 : 4 + size]), packet[4 + size :]
    if frame := header.get("frame"):
        split = frame["pictureSize"]
        frame.update(picture=decoded(rest[:split]), mask=decoded(rest[split:]))
    return header
