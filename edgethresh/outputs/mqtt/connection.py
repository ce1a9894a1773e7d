"""One connection to a broker, which knows whether the broker is still answering."""

import socket
import ssl
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any

from paho.mqtt.client import MQTT_LOG_ERR, Client
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from edgethresh.errors import EdgethreshError
from edgethresh.outputs.mqtt import tls
from edgethresh.outputs.mqtt.address import PASSWORD_VARIABLE, Address
from edgethresh.outputs.output import OutputStalled, OutputUnreachable

MAX_UNCONFIRMED = 4
"""The most records that may be on their way. A broker that freezes gets no more stale ones than this."""
STALLED_AFTER_S = 2.0
"""A broker that has left a probe unanswered for this long is reported as failing."""
KEEPALIVE_S = 10
"""After this long without an answer, the connection is given up and a new one is made."""
IDLE_PROBE_S = 5.0
CONNECT_TIMEOUT_S = 3.0

_FAREWELL_TIMEOUT_S = 1.0
_LAST_WILL = "offline"
_CHECK_BROKER = "Check the address, and that the broker runs."
_CHECK_LOGIN = "Check the user name and the password."


class Connection:
    """Creating one connects, or raises an `EdgethreshError` that names the cause. It never reconnects.

    Records have QoS 0, so that no broker stores them up for absent subscribers, and are therefore not
    acknowledged. Instead each is followed by a probe: an UNSUBSCRIBE, which changes nothing, but which
    every broker must answer (MQTT 3.1.1, section 3.10.4). paho offers no way to send a ping on demand.
    """

    def __init__(self, address: Address, client_id: str) -> None:
        self._address = address
        self._changed = threading.Condition()  # paho's thread notifies it after each event.
        self._connack: ReasonCode | None = None
        self._is_lost = False
        self._socket_error = ""
        self._unanswered: deque[float] = deque()
        """When each probe that is still unanswered was sent, oldest first."""
        self._probed_at = time.monotonic()
        self._client = self._make_client(client_id)
        self._open_socket()
        self._client.loop_start()
        with self._changed:
            self._changed.wait_for(lambda: self._connack is not None or self._is_lost, CONNECT_TIMEOUT_S)
        self._client.on_log = None
        if self._connack is None or self._connack.is_failure:
            error = self._explain_refusal()
            self._abort()
            raise error

    def check(self) -> None:
        """Raises `OutputStalled` while the broker is silent, and `OutputUnreachable` once it is lost."""
        silence_s = self._silence_s()
        if self._is_lost:
            raise self._error("the connection was lost. Check the network, and that the broker runs.")
        if silence_s > STALLED_AFTER_S:
            kind = OutputUnreachable if silence_s > KEEPALIVE_S else OutputStalled
            raise self._error("the broker has stopped answering. Check the network and the broker.", kind)
        if time.monotonic() - self._probed_at > IDLE_PROBE_S:
            self._probe()

    def publish_status(self, status: str) -> None:
        self._client.publish(self._address.status_topic, status, qos=1, retain=True)
        self._probe()

    def has_room(self, wait_s: float) -> bool:
        """Waits at most this long for fewer than `MAX_UNCONFIRMED` messages to be on their way."""
        with self._changed:
            return self._changed.wait_for(lambda: len(self._unanswered) < MAX_UNCONFIRMED, wait_s)

    def publish(self, topic: str, payload: str) -> None:
        self._client.publish(topic, payload)
        self._probe()

    def close(self) -> None:
        """Sets the status to `offline`. If the broker does not confirm that, it is left to the last will."""
        if not self._is_lost and self._silence_s() <= STALLED_AFTER_S:
            self.publish_status(_LAST_WILL)
            with self._changed:
                self._changed.wait_for(lambda: not self._unanswered or self._is_lost, _FAREWELL_TIMEOUT_S)
            if not self._unanswered:
                self._client.disconnect()  # This cancels the will.
                with self._changed:
                    self._changed.wait_for(lambda: self._is_lost, _FAREWELL_TIMEOUT_S)
        self._abort()

    def _make_client(self, client_id: str) -> Client:
        address = self._address
        client = Client(CallbackAPIVersion.VERSION2, client_id, reconnect_on_failure=False)
        client.connect_timeout = CONNECT_TIMEOUT_S
        client.will_set(address.status_topic, _LAST_WILL, qos=1, retain=True)
        if address.user:
            client.username_pw_set(address.user, address.password or None)
        if address.uses_tls:
            client.tls_set_context(tls.make_context(address))
        client.on_connect, client.on_disconnect = self._on_connect, self._on_disconnect
        client.on_unsubscribe, client.on_log = self._on_probe_answered, self._on_log
        client.on_socket_open = _send_without_delay
        return client

    def _open_socket(self) -> None:
        address = self._address
        try:
            self._client.connect(address.host, address.port, KEEPALIVE_S)
        except ssl.SSLCertVerificationError as error:
            raise self._error(tls.explain_refused_certificate(address, error), EdgethreshError) from None
        except (socket.gaierror, UnicodeError):
            raise self._error("the host's name is not known. Check its spelling, and the network.") from None
        except TimeoutError:
            raise self._error(f"it does not answer. {_CHECK_BROKER}") from None
        except OSError as error:
            if address.uses_tls and isinstance(error, ssl.SSLError | ConnectionResetError):
                reason = (getattr(error, "reason", None) or "connection closed").lower().replace("_", " ")
                remedy = "If this port has no TLS, write mqtt://. Otherwise see the broker's log."
                raise self._error(f"the TLS handshake failed: {reason}. {remedy}") from None
            raise self._error(f"{error.strerror or error}. {_CHECK_BROKER}") from None

    def _explain_refusal(self) -> EdgethreshError:
        """Says why a broker whose port was open did not accept the client."""
        address, reason = self._address, str(self._connack).lower()
        if self._connack == "Server unavailable":
            return self._error("the broker says that it is unavailable. See its log.")
        if self._connack in ("Not authorized", "Bad user name or password"):
            if not address.user:
                remedy = "Add a user name and the password, as in mqtt://user:password@host/topic."
            elif not address.password:
                remedy = f"Add the password to the address, or set {PASSWORD_VARIABLE}."
            else:
                remedy = f"{_CHECK_LOGIN} If they are right, see the broker's log."
            return self._error(f"the broker refuses this client: {reason}. {remedy}", EdgethreshError)
        if self._connack is not None:
            return self._error(f"the broker refuses this client: {reason}. See its log.", EdgethreshError)
        if not self._is_lost:
            return self._error(f"it does not answer. {_CHECK_BROKER}")
        if "certificate required" in self._socket_error:
            cause = "the broker requires a client certificate. Use a listener that takes a password instead."
            return self._error(cause, EdgethreshError)
        need = "a client certificate" if address.uses_tls else "TLS, for which you write mqtts://"
        return self._error(
            "the broker refuses this client by closing the connection. "
            f"It may be full, lack MQTT 3.1.1, or require {need}. See its log."
        )

    def _error(self, cause: str, kind: type[EdgethreshError] = OutputUnreachable) -> EdgethreshError:
        return kind(self._address.describe_failure(cause))

    def _probe(self) -> None:
        self._probed_at = time.monotonic()
        with self._changed:
            self._unanswered.append(self._probed_at)
        self._client.unsubscribe(self._address.status_topic)

    def _silence_s(self) -> float:
        with self._changed:
            return time.monotonic() - self._unanswered[0] if self._unanswered else 0.0

    def _abort(self) -> None:
        """Ends the connection and paho's thread at once, even if the broker is frozen."""
        if isinstance(link := self._client.socket(), socket.socket):
            with suppress(OSError):  # SSLSocket's own shutdown would pull TLS from under paho's thread.
                socket.socket.shutdown(link, socket.SHUT_RDWR)
        with suppress(AttributeError):  # paho raises this if its thread ends just as it is joined.
            self._client.loop_stop()
        if link:
            link.close()
        # paho frees its other sockets only when the client is deleted, which these references would delay.
        self._client.on_connect = self._client.on_disconnect = self._client.on_unsubscribe = None

    def _on_connect(self, client: Client, userdata: Any, flags: Any, reason: ReasonCode, *_: Any) -> None:
        with self._changed:
            self._connack = reason
            self._changed.notify_all()

    def _on_disconnect(self, *_: Any) -> None:
        with self._changed:
            self._is_lost = True
            self._changed.notify_all()

    def _on_probe_answered(self, *_: Any) -> None:
        with self._changed:
            if self._unanswered:
                self._unanswered.popleft()
            self._changed.notify_all()

    def _on_log(self, client: Client, userdata: Any, level: int, text: str) -> None:
        """A TLS alert that comes after the handshake shows only in paho's log."""
        if level == MQTT_LOG_ERR:
            self._socket_error += text


def _send_without_delay(client: Client, userdata: Any, link: Any) -> None:
    """Nagle's algorithm would hold each probe back until TCP had acknowledged the record before it."""
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
