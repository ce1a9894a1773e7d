"""Read a running service's results. Needs neither Numba nor OpenCV."""

import math
import threading
import time
import weakref
from numbers import Real

import zmq
from zmq.utils.monitor import recv_monitor_message

from edgethresh.errors import EdgethreshError, SettingError, brief
from edgethresh.results import wire
from edgethresh.results.result import Result
from edgethresh.results.wire import MalformedMessage

__all__ = ["CameraOffline", "MalformedMessage", "ServiceGone", "Subscription", "subscribe"]

_SILENCE_S = 1.0
"""A service that runs says something at least this often."""
_SWEEP_S = 0.1
_MAX_BACKLOG = 1000
_MAX_MESSAGE_BYTES = 1 << 28


class CameraOffline(EdgethreshError, TimeoutError):
    """No result came in time. The service runs, but gets no frames."""


class ServiceGone(EdgethreshError, TimeoutError):
    """No result came in time, and the service does not answer."""


def subscribe(address: str, timeout: float | None = 5.0) -> "Subscription":
    """Returns an iterator of the newest results that `edgethresh run -o ADDRESS` publishes.

    After `timeout` seconds without one (None: never), the iterator raises `CameraOffline` or
    `ServiceGone`. It stays usable after these and after `MalformedMessage`, and reconnects by itself.
    """
    return Subscription(address, timeout)


class Subscription:
    """An iterator of results that never ends until it is closed. Also a context manager."""

    def __init__(self, address: str, timeout: float | None) -> None:
        if timeout is not None and not (isinstance(timeout, Real) and timeout >= 0):
            raise SettingError(
                f"timeout must be a number of seconds or None, not {brief(timeout)}.", "timeout"
            )
        self._address = address
        self._timeout = math.inf if timeout is None else float(timeout)
        self._reason = ""
        self._inbox = _Inbox(wire.endpoint(address))
        weakref.finalize(self, self._inbox.closing.set)

    def __iter__(self) -> "Subscription":
        return self

    def __next__(self) -> Result:
        deadline = time.monotonic() + self._timeout
        while not self._inbox.closing.is_set():
            parts = self._inbox.take(wait=min(max(deadline - time.monotonic(), 0), _SWEEP_S))
            if parts and self._inbox.silence() <= max(self._timeout, _SILENCE_S):
                if len(parts) > 1:
                    raise MalformedMessage(f"Another program sends messages in parts on {self._address}.")
                message = wire.decode(parts[0].buffer)
                if isinstance(message, Result):
                    self._reason = ""
                    return message
                self._reason = message.reason
            if time.monotonic() >= deadline:
                raise self._outage()
        raise StopIteration

    def close(self) -> None:
        """Ends the iteration. Any thread or signal handler may call it."""
        self._inbox.closing.set()

    def __enter__(self) -> "Subscription":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _outage(self) -> EdgethreshError:
        if self._inbox.is_connected() and self._inbox.silence() < _SILENCE_S:
            reason = self._reason or f"No frame came within {self._timeout:g} s."
            return CameraOffline(f"The service at {self._address} has no frames. {reason}")
        return ServiceGone(f"No service answers at {self._address}. Does `edgethresh run` publish there?")


class _Inbox:
    """Holds the newest message. A thread throws older ones away while the program is busy elsewhere.

    ZeroMQ's own CONFLATE would not tell a message's age, and aborts the process on one in several parts.
    """

    def __init__(self, endpoint: str) -> None:
        self.closing = threading.Event()
        self._connected = False
        self._newest: list[zmq.Frame] = []
        self._arrived = -math.inf
        self._lock = threading.Lock()
        self._socket = zmq.Context().socket(zmq.SUB)
        self._socket.ipv6 = endpoint.startswith("tcp://[")
        self._socket.maxmsgsize = _MAX_MESSAGE_BYTES
        # A service that loses power never closes its connection, so only a missed ping brings a new one.
        self._socket.heartbeat_ivl = 1000
        self._socket.heartbeat_timeout = 3000
        self._socket.subscribe(b"")
        self._events = self._socket.get_monitor_socket(zmq.EVENT_CONNECTED | zmq.EVENT_DISCONNECTED)
        try:
            self._socket.connect(endpoint)
        except zmq.ZMQError as error:
            self._socket.context.destroy(linger=0)
            raise SettingError(f"Cannot subscribe to {endpoint}: {error.strerror}. Name the host.") from None
        self._sweeper = threading.Thread(target=self._sweep, name="edgethresh-subscriber", daemon=True)
        self._sweeper.start()

    def take(self, wait: float) -> list[zmq.Frame]:
        with self._lock:
            if not self._socket.closed:
                self._receive(0 if self._newest else wait)
            parts, self._newest = self._newest, []
            if not parts:
                self._follow_events()  # unread events would pile up, and in the end block ZeroMQ's thread
        return parts

    def is_connected(self) -> bool:
        with self._lock:
            self._follow_events()
        return self._connected

    def silence(self) -> float:
        """Returns the seconds since the last message."""
        return time.monotonic() - self._arrived

    def _receive(self, wait: float) -> None:
        for _ in range(_MAX_BACKLOG):
            if not self._socket.poll(math.ceil(wait * 1000)):
                break
            self._newest, self._arrived = self._socket.recv_multipart(copy=False), time.monotonic()
            wait = 0

    def _follow_events(self) -> None:
        while not self._events.closed and self._events.poll(0):
            self._connected = recv_monitor_message(self._events)["event"] == zmq.EVENT_CONNECTED

    def _sweep(self) -> None:
        while not self.closing.wait(_SWEEP_S):
            # If the program itself is waiting, queueing behind it would only delay its next result.
            if self._lock.acquire(blocking=False):
                self._receive(0)
                self._follow_events()
                self._lock.release()
        with self._lock:
            self._socket.context.destroy(linger=0)
