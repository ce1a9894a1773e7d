"""Addresses, passwords and certificates, and the cause that is given when a connection fails."""

import socket
import threading
from contextlib import ExitStack, closing

import pytest

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.outputs.mqtt import connection
from edgethresh.outputs.opening import make_output
from edgethresh.outputs.output import OutputUnreachable
from tests.outputs.mqtt.broker import PASSWORD, USER, Broker
from tests.publishing import free_port


def connect(address):
    with closing(make_output(address)) as output:
        output.open(None)
        output.report_offline("")


def failure_of(address):
    with pytest.raises(EdgethreshError) as caught:
        connect(address)
    assert "cret" not in str(caught.value)
    return caught.value


@pytest.mark.parametrize(
    ("login", "variable"),
    [("robot:s3%40cret", "that of another broker"), (USER, PASSWORD), (f"{USER}:", PASSWORD)],
)
def test_the_variable_fills_in_only_a_missing_password(broker, monkeypatch, login, variable):
    monkeypatch.setenv("EDGETHRESH_MQTT_PASSWORD", variable)
    connect(broker.address(login=login))
    assert len(broker.client_ids()) == 1


@pytest.mark.parametrize(
    ("login", "remedy"),
    [("robot:wrong", "Check the user name"), (USER, "EDGETHRESH_MQTT_PASSWORD"), ("", "Add a user name")],
)
def test_a_refused_login_says_what_is_missing_and_is_not_waited_out(broker, login, remedy):
    error = failure_of(broker.address(login=login))
    assert "not authorized" in str(error) and remedy in str(error)
    assert not isinstance(error, OutputUnreachable)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("clientid_prefixes plant-", "refuses this client"),
        ("require_certificate true", "client certificate"),
    ],
)
def test_a_broker_that_refuses_the_client_is_not_called_absent(tmp_path, certificates, settings, cause):
    with (
        Broker(tmp_path, certificates / "broker.crt", settings) as broker,
        pytest.raises(EdgethreshError, match=cause),
    ):
        connect(broker.address(scheme="mqtts") + f"?ca_file={certificates}/ca.crt")


def test_a_broker_that_requires_a_client_id_accepts_ours(tmp_path, certificates):
    with Broker(tmp_path, settings="allow_zero_length_clientid false") as broker:
        connect(broker.address())
        assert len(broker.client_ids()) == 1


def test_a_full_broker_is_named_and_waited_out(tmp_path, certificates):
    with Broker(tmp_path, settings="max_connections 2") as broker, ExitStack() as others:
        for _ in range(3):
            others.enter_context(socket.create_connection(("127.0.0.1", broker.port)))
        error = failure_of(broker.address())
    assert "may be full" in str(error) and isinstance(error, OutputUnreachable)


@pytest.mark.parametrize(
    ("return_code", "cause"), [(1, "refuses this client"), (2, "identifier"), (3, "unavailable")]
)
def test_the_refusals_that_mosquitto_never_sends_are_named(return_code, cause):
    """The reply is a CONNACK, as section 3.2 of MQTT 3.1.1 defines it."""

    def refuse():
        with server.accept()[0] as link:
            link.recv(1024)
            link.sendall(bytes([0x20, 2, 0, return_code]))

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=refuse, daemon=True).start()
        assert cause in str(failure_of(f"mqtt://127.0.0.1:{server.getsockname()[1]}"))


def test_a_closed_port_and_a_silent_one_are_told_apart_and_waited_out(monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_TIMEOUT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for port, cause in (
            (free_port(), "Connection refused"),
            (silent.getsockname()[1], "does not answer"),
        ):
            error = failure_of(f"mqtt://127.0.0.1:{port}")
            assert cause in str(error) and isinstance(error, OutputUnreachable)


def test_the_wrong_scheme_for_a_port_suggests_the_other(broker):
    assert "write mqtts://" in str(failure_of(broker.address(port=broker.tls_port)))
    assert "write mqtt://" in str(failure_of(broker.address(scheme="mqtts", port=broker.port)))


@pytest.mark.parametrize("form", ["PEM", "DER", "Windows", "UTF-16", "bundle"])
def test_a_ca_file_works_however_it_was_saved(broker, certificates, tmp_path, monkeypatch, form):
    pem = (certificates / "ca.crt").read_text()
    saved = {
        "PEM": pem.encode(),
        "DER": (certificates / "ca.der").read_bytes(),
        "Windows": pem.replace("\n", "\r\n").encode("utf-8-sig"),
        "UTF-16": pem.encode("utf-16"),
        "bundle": f"# Főtanúsítvány\n{(certificates / 'other.crt').read_text()}\n# Ours\n{pem}".encode(),
    }
    (tmp_path / "saved").write_bytes(saved[form])
    monkeypatch.setenv("HOME", str(tmp_path))
    connect(broker.address(scheme="mqtts") + "?ca_file=~/saved")
    assert broker.retained_status() == "offline"


@pytest.mark.parametrize(
    ("ca_file", "cause"),
    [
        ("absent.crt", "absent.crt cannot be read: No such file"),
        (".", "Is a directory"),
        ("ca.key", "ca.key holds no certificate"),
        ("other.crt", "the CA that signed it"),
        (None, "add ?ca_file=FILE"),
    ],
)
def test_a_ca_file_that_does_not_fit_is_named(broker, certificates, ca_file, cause):
    query = f"?ca_file={certificates / ca_file}" if ca_file else ""
    error = failure_of(broker.address(scheme="mqtts") + query)
    assert cause in str(error) and not isinstance(error, OutputUnreachable)


def test_a_certificate_for_another_name_or_time_is_not_blamed_on_the_ca(broker, certificates, tmp_path):
    query = f"?ca_file={certificates}/ca.crt"
    by_name = broker.address(scheme="mqtts").replace("127.0.0.1", "localhost")
    assert "name as its certificate has it" in str(failure_of(by_name + query))
    with Broker(tmp_path, certificates / "expired.crt") as outdated:
        assert "clock" in str(failure_of(outdated.address(scheme="mqtts") + query))


def test_a_ca_file_without_tls_gets_a_warning(broker, certificates, caplog):
    connect(broker.address() + f"?ca_file={certificates}/ca.crt")
    assert "not encrypted" in caplog.text


@pytest.mark.parametrize(
    "rest", ["", "host:x/a", "host/a/#", "host/+", "me:s3/cret@host/a", "me:cret@host?rat=1"]
)
def test_a_bad_address_is_refused_without_its_password(rest):
    with pytest.raises(SettingError, match="rate") as error:
        make_output(f"mqtt://{rest}")
    assert "cret" not in str(error.value)
