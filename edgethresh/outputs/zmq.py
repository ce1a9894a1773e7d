"""Publishes each result as one ZeroMQ message."""

import errno
import logging
import os
import socket
from pathlib import Path

import zmq

from edgethresh.errors import EdgethreshError
from edgethresh.kernels.masks import packing
from edgethresh.outputs.output import Output
from edgethresh.results import wire
from edgethresh.results.result import Result

log = logging.getLogger(__name__)

# ZeroMQ keeps a queue for each subscriber, so a slow one loses only its own messages.
_QUEUED_MESSAGES = 8
_MAX_INCOMING_BYTES = 4096
_LINGER_MS = 200

_REMEDIES = {
    errno.EADDRINUSE: "Stop the program that uses it, or choose another address.",
    errno.EACCES: "Choose a port above 1023, or a folder that this user may write to.",
    errno.ENOENT: "Create its folder first.",
}


class ZmqOutput(Output):
    _socket: zmq.Socket | None = None

    def __init__(self, address: str, live: bool = True) -> None:
        self.name = address
        self._endpoint = wire.endpoint(address)
        if self._endpoint.startswith("ipc://"):
            self.resource = os.path.realpath(self._endpoint.removeprefix("ipc://"))
        else:  # The host is left out, because a socket on 0.0.0.0 holds its port on every address.
            self.resource = f"TCP port {self._endpoint.rpartition(':')[2]}"

    def open(self, fps: float | None) -> None:
        packing.warm_up()
        self._socket = zmq.Context().socket(zmq.PUB)
        self._socket.sndhwm = _QUEUED_MESSAGES
        self._socket.maxmsgsize = _MAX_INCOMING_BYTES
        self._socket.linger = _LINGER_MS
        self._socket.ipv6 = self._endpoint.startswith("tcp://[")
        try:
            if self._endpoint.startswith("ipc://"):
                _check_free(Path(self._endpoint.removeprefix("ipc://")))
            self._socket.bind(self._endpoint)
        except (OSError, zmq.ZMQError) as error:
            self.close()
            number = error.errno or errno.EINVAL
            remedy = _REMEDIES.get(number, "Name an address that this machine has, or a free path.")
            raise EdgethreshError(f"Cannot publish on {self.name}: {os.strerror(number)}. {remedy}") from None
        if not self._endpoint.startswith(("ipc://", "tcp://127.", "tcp://[::1]", "tcp://lo:")):
            log.warning("Whoever can reach %s can read the masks: it has no authentication.", self.name)

    def write(self, result: Result) -> None:
        self._send(wire.encode_result(result))

    def report_offline(self, reason: str) -> None:
        self._send(wire.encode_offline(reason))

    def close(self) -> None:
        if self._socket is not None:
            self._socket.context.destroy()
            self._socket = None

    def _send(self, message: bytes) -> None:
        assert self._socket is not None, "open the output first"
        self._socket.send(message)


def _check_free(path: Path) -> None:
    """Raises if the path holds a file or a socket in use, either of which ZeroMQ would delete."""
    if path.is_socket():
        with socket.socket(socket.AF_UNIX) as probe:
            probe.setblocking(False)
            if probe.connect_ex(str(path)) != errno.ECONNREFUSED:
                raise OSError(errno.EADDRINUSE, "")
    elif os.path.lexists(path):
        raise OSError(errno.EEXIST, "")
