"""Runs the real service and its server on threads, with a camera that fails on demand."""

import http.client
import json
import struct
from contextlib import contextmanager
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
    def __init__(self, service, camera, config, host, token):
        self.service, self.camera, self.config = service, camera, config
        self.server = WebServer(service, host, 0, token)
        self.server.start()
        self.port = int(self.server.url.rstrip("/").rpartition(":")[2])
        self.url = f"http://127.0.0.1:{self.port}"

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


@contextmanager
def serving(folder, settings="", token=None, host="127.0.0.1"):
    camera, config = Camera(fps=50), folder / "camera.toml"
    config.write_text(f"source = 'picam'\nmethod = 'otsu'\n{settings}")
    with (
        patch.dict("os.environ", STATE_DIRECTORY=""),
        patch("edgethresh.service.service.make_source", return_value=camera),
        on_a_thread(Service(Configuration(config))) as service,
    ):
        site = Site(service, camera, config, host, token)
        try:
            eventually(service.latest)
            yield site
        finally:
            site.server.stop()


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
