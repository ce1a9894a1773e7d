"""Reads an address such as mqtt://user:password@host:port/topic?rate=2."""

import os
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from edgethresh.errors import SettingError
from edgethresh.settings.addresses import without_secrets
from edgethresh.settings.setting import Setting
from edgethresh.settings.url_options import options_of

PASSWORD_VARIABLE = "EDGETHRESH_MQTT_PASSWORD"

_OPTIONS = (
    Setting("rate", "float", 1.0, "The most records to publish in a second.", 1e-5, 1000),
    Setting("ca_file", "path", None, "A certificate to trust for mqtts, in place of the system's."),
)
_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}
_DEFAULT_TOPIC = "edgethresh"


@dataclass(frozen=True)
class Address:
    name: str
    """The address without its secrets, for messages."""
    host: str
    port: int
    uses_tls: bool
    user: str
    password: str = field(repr=False)
    topic: str
    rate: float
    ca_file: str | None

    @property
    def status_topic(self) -> str:
        return f"{self.topic}/status"

    def describe_failure(self, cause: str) -> str:
        return f"Cannot publish to {self.name}: {cause}"


def parse_address(spec: str) -> Address:
    name = without_secrets(spec)
    try:
        parts = urlsplit(spec)
        port, topic = parts.port or _DEFAULT_PORTS[parts.scheme], unquote(parts.path).strip("/")
        has_unescaped_password = "@" in parts.path + parts.query or "#" in spec
        if not parts.hostname or has_unescaped_password or set(topic) & set("+#\0") or spec.endswith("+"):
            raise ValueError
    except ValueError:
        raise SettingError(
            f"{name} is not an MQTT address. Write it like mqtt://user:password@host/topic?rate=2, with "
            "no + or # in the topic, and percent-encode /, ?, # and @ in a password."
        ) from None
    return Address(
        name=name,
        host=parts.hostname,
        port=port,
        uses_tls=parts.scheme == "mqtts",
        user=unquote(parts.username or ""),
        password=unquote(parts.password or "") or os.environ.get(PASSWORD_VARIABLE, ""),
        topic=topic or _DEFAULT_TOPIC,
        **options_of("mqtt", parts.query, _OPTIONS),
    )
