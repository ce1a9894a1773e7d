"""Records to an MQTT broker, with a retained status that the broker corrects if this device vanishes."""

import json
import os
import ssl
import threading
import time
from contextlib import suppress
from typing import Any
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.outputs.output import Output, OutputBusy
from edgethresh.results.result import Result
from edgethresh.settings.addresses import without_secrets
from edgethresh.settings.setting import Setting
from edgethresh.settings.url_options import options_of

PASSWORD_VARIABLE = "EDGETHRESH_MQTT_PASSWORD"

_OPTIONS = (
    Setting("rate", "float", 1.0, "Records a second, at most.", 1e-5, 1000),
    Setting("ca_file", "path", None, "A PEM certificate to trust for mqtts."),
)
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_KEEPALIVE_S = 10
_CONNECTING_S, _FAREWELL_S = 3.0, 1.0
_CHECK_BROKER = "Check the address, and that the broker runs."


class MqttOutput(Output):
    _client: Client | None = None

    def __init__(self, spec: str, live: bool = True) -> None:
        self.name = without_secrets(spec)
        try:
            self._address = address = urlsplit(spec)
            self._port, self._topic = address.port or _PORTS[address.scheme], unquote(address.path).strip("/")
            if (
                not address.hostname
                or "@" in address.path + address.query
                or set(self._topic + spec[-1]) & set("+#\0")
                or address.fragment
            ):
                raise ValueError
        except ValueError:
            raise SettingError(
                f"{self.name} is no MQTT address. Write it like mqtt://user:password@host/topic?rate=2, with "
                "no + or # in the topic, and percent-encode /, ?, # and @ in a password."
            ) from None
        self._topic, self._options = self._topic or "edgethresh", options_of("mqtt", address.query, _OPTIONS)
        self._due = 0.0

    def open(self, fps: float | None) -> None:
        """A broker that is away shows at the first write, and so is waited for. A refusal is raised."""
        self._client = client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        self._status, self._trouble = "", f"it does not answer. {_CHECK_BROKER}"
        self._sending: MQTTMessageInfo | None = None
        answers: list[Any] = []
        answered = threading.Event()

        def note(client: Client, data: Any, flags: Any, answer: Any, properties: Any) -> None:
            answers.append(answer)
            answered.set()

        client.on_connect, client.connect_timeout = note, _CONNECTING_S
        client.will_set(f"{self._topic}/status", "offline", qos=1, retain=True)
        if user := self._address.username:
            password = os.environ.get(PASSWORD_VARIABLE) or unquote(self._address.password or "")
            client.username_pw_set(unquote(user), password or None)
        try:
            if self._address.scheme == "mqtts":
                client.tls_set(self._options["ca_file"])
            client.connect(str(self._address.hostname), self._port, _KEEPALIVE_S)
        except ssl.SSLCertVerificationError as error:
            raise self._failure(
                f"{error.verify_message}. To trust its own certificate, add ?ca_file=FILE."
            ) from None
        except (OSError, UnicodeError) as error:
            self._trouble = f"{getattr(error, 'strerror', None) or error}. {_CHECK_BROKER}"
            return
        client.loop_start()
        if answered.wait(_CONNECTING_S) and answers[0].is_failure:
            self.close()
            raise self._failure(f"{str(answers[0]).lower()}. Check the user name and the password.")
        self._trouble = f"the connection was lost. {_CHECK_BROKER}" if answers else self._trouble

    def write(self, result: Result) -> None:
        client, now, period = self._say("online"), time.monotonic(), 1 / self._options["rate"]
        if now < self._due or (self._sending and not self._sending.is_published()):
            raise OutputBusy(is_by_choice=now < self._due)
        self._due = max(self._due, now - period / 2) + period
        self._sending = client.publish(f"{self._topic}/record", json.dumps(result.record()))

    def report_offline(self, reason: str) -> None:
        self._say("no camera")

    def close(self) -> None:
        client, self._client = self._client, None
        if client:
            with suppress(RuntimeError, ValueError):
                if client.is_connected():
                    client.publish(f"{self._topic}/status", "offline", 1, True).wait_for_publish(_FAREWELL_S)
            client.disconnect()
            client.loop_stop()

    def _say(self, status: str) -> Client:
        assert self._client, "open the output first"
        if not self._client.is_connected():
            raise self._failure(self._trouble)
        if status != self._status:
            self._client.publish(f"{self._topic}/status", status, qos=1, retain=True)
            self._status = status
        return self._client

    def _failure(self, trouble: str) -> EdgethreshError:
        return EdgethreshError(f"Cannot publish to {self.name}: {trouble}")
