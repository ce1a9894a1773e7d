import pytest

from tests.outputs.mqtt.broker import Broker, make_certificates
from tests.programs import MOSQUITTO


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    if not MOSQUITTO:
        pytest.skip("needs mosquitto")
    make_certificates(folder := tmp_path_factory.mktemp("certificates"))
    return folder


@pytest.fixture
def broker(tmp_path, certificates, monkeypatch):
    monkeypatch.delenv("EDGETHRESH_MQTT_PASSWORD", raising=False)
    with Broker(tmp_path, certificates / "broker.crt") as running:
        yield running
