"""Publishes records to an MQTT broker, with a retained status that says whether the camera is working."""

import json
import logging
import time

from edgethresh.outputs.mqtt.address import parse_address
from edgethresh.outputs.mqtt.client_id import ClientId
from edgethresh.outputs.mqtt.connection import STALLED_AFTER_S, Connection
from edgethresh.outputs.output import Output, OutputBusy
from edgethresh.results.result import Result

log = logging.getLogger(__name__)


class MqttOutput(Output):
    def __init__(self, spec: str, live: bool = True) -> None:
        self._address = address = parse_address(spec)
        self.name, self.live = address.name, live
        # If an old output closed after its successor had opened, its `offline` would be the last word.
        # The host is left out, because one broker can have several names and ports.
        self.resource = f"MQTT topic {address.topic}"
        self._client_id = ClientId(address)
        self._connection: Connection | None = None
        self._status = ""
        self._next_record_at = 0.0
        self._has_warned = False

    def open(self, fps: float | None) -> None:
        if self._address.ca_file and not self._address.uses_tls and not self._has_warned:
            log.warning("%s is not encrypted, so its ca_file is ignored. Write mqtts:// for TLS.", self.name)
            self._has_warned = True
        try:
            self._connection, self._status = Connection(self._address, self._client_id.reserve()), ""
        except BaseException:
            self._client_id.release()
            raise

    def write(self, result: Result) -> None:
        connection, now, period = self._set_status("online"), time.monotonic(), 1 / self._address.rate
        if now < self._next_record_at:
            raise OutputBusy(is_by_choice=True)
        if not connection.has_room(wait_s=0 if self.live else STALLED_AFTER_S):
            raise OutputBusy
        # Up to half a period of lateness is made up, so that the frames' timing does not lower the rate.
        self._next_record_at = max(self._next_record_at, now - period / 2) + period
        connection.publish(f"{self._address.topic}/record", json.dumps(result.record()))

    def report_offline(self, reason: str) -> None:
        self._set_status("no camera")

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.close()
        self._client_id.release()

    def _set_status(self, status: str) -> Connection:
        """Publishes the status if it has changed, and returns the connection. Raises if that has failed."""
        assert self._connection, "open the output first"
        self._connection.check()
        if status != self._status:
            self._connection.publish_status(status)
            self._status = status
        return self._connection
