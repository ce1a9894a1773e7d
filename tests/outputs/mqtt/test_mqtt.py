"""What the MQTT output publishes to mosquitto, through outages, restarts and reloads."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import closing, contextmanager, suppress

import pytest

from edgethresh.outputs.mqtt import client_id, connection
from edgethresh.outputs.opening import make_output
from edgethresh.outputs.output import OutputBusy
from edgethresh.outputs.worker import OutputWorker
from edgethresh.service.reload.configuration import Configuration
from edgethresh.service.service import Service
from tests.outputs.mqtt.relay import Relay
from tests.outputs.results import noise_result
from tests.publishing import free_port, repeating
from tests.service.fakes import eventually, on_a_thread

DEMO = "source = 'demo'\nsize = '64x48'\nmethod = 'otsu'\n"
RECORDS, STATUS = "farm/gate/record", "farm/gate/status"


@contextmanager
def publishing(address, has_camera=True):
    """Gives a worker that is fed as the service would feed it."""
    worker = OutputWorker(make_output(address, live=True), urgent=True)
    worker.start(100)
    try:
        with repeating(
            lambda seq: worker.put(noise_result(seq)) if has_camera else worker.report_offline("none"), 0.01
        ):
            yield worker
    finally:
        worker.finish()
        assert worker.join(30)


def await_more(records, count=5):
    wanted = len(records) + count
    eventually(lambda: len(records) >= wanted)


@pytest.fixture(params=["mqtt", "mqtts"])
def relayed(request, broker, certificates):
    """Gives a relay to the broker, and an address that goes through it."""
    uses_tls = request.param == "mqtts"
    with Relay(broker.tls_port if uses_tls else broker.port) as relay:
        address = broker.address(scheme=request.param, port=relay.port) + "?rate=100"
        yield relay, address + f"&ca_file={certificates}/ca.crt" * uses_tls


def test_records_come_at_their_rate_and_the_status_is_retained(broker):
    with broker.listening(RECORDS) as records, closing(make_output(broker.address() + "?rate=5")) as output:
        output.open(100)
        started = time.monotonic()
        for seq in range(100):
            with suppress(OutputBusy):
                output.write(noise_result(seq, 3, 2))
            time.sleep(0.01)
        assert 4 <= len(records) <= 5 * (time.monotonic() - started) + 2
        assert json.loads(records[0])["width"] == 3
        assert broker.retained_status() == "online"
        output.report_offline("unplugged")
        broker.await_status("no camera")
    assert broker.retained_status() == "offline"


@pytest.mark.parametrize("fault", ["drop", "half_close", "lose_packets"])
def test_after_a_break_on_our_side_the_old_sessions_will_does_not_replace_online(
    broker, relayed, fault, monkeypatch
):
    relay, address = relayed
    monkeypatch.setattr(connection, "STALLED_AFTER_S", 0.5)
    monkeypatch.setattr(connection, "KEEPALIVE_S", 1)
    with broker.listening(RECORDS) as records, publishing(address) as worker:
        await_more(records)
        getattr(relay, fault)()
        eventually(lambda: worker.failures and not worker.problem)
        relay.end_abandoned_links()
        await_more(records)
        assert broker.retained_status() == "online"
    first_id, *later_ids = broker.client_ids()
    assert set(later_ids) == {first_id}


def test_a_frozen_link_is_reported_and_delivers_few_stale_records(broker, relayed, monkeypatch):
    relay, address = relayed
    monkeypatch.setattr(connection, "STALLED_AFTER_S", 0.5)
    with broker.listening(RECORDS) as records, publishing(address) as worker:
        await_more(records)
        relay.is_frozen, frozen_ns = True, time.monotonic_ns()
        eventually(lambda: "stopped answering" in worker.problem)
        relay.is_frozen, thawed_ns = False, time.monotonic_ns()
        eventually(lambda: not worker.problem)
        await_more(records, 10)
    stale_before_ns = thawed_ns - (thawed_ns - frozen_ns) // 4
    assert sum(frozen_ns < json.loads(text)["captured_ns"] < stale_before_ns for text in records) <= 4
    assert len(broker.client_ids()) == 1


@pytest.mark.parametrize("has_camera", [True, False])
def test_a_frozen_broker_is_noticed_even_when_no_record_is_due(broker, monkeypatch, has_camera):
    monkeypatch.setattr(connection, "STALLED_AFTER_S", 0.2)
    monkeypatch.setattr(connection, "IDLE_PROBE_S", 0.1)
    with publishing(broker.address() + "?rate=0.001", has_camera) as worker:
        broker.await_status("online" if has_camera else "no camera")
        broker.process.send_signal(signal.SIGSTOP)
        eventually(lambda: "stopped answering" in worker.problem)
        broker.process.send_signal(signal.SIGCONT)
        eventually(lambda: not worker.problem)


def test_closing_on_a_frozen_link_returns_and_ends_in_offline(broker, relayed, monkeypatch):
    relay, address = relayed
    monkeypatch.setattr(connection, "_FAREWELL_TIMEOUT_S", 0.1)
    with publishing(address):
        broker.await_status("online")
        relay.is_frozen = True
    relay.is_frozen = False
    broker.await_status("offline")


def test_reconnecting_leaks_no_thread_or_descriptor(broker):
    def in_use():
        return threading.active_count(), len(os.listdir("/proc/self/fd"))  # noqa: PTH208

    output, before = make_output(broker.address()), in_use()
    for _ in range(10):
        output.open(None)
        output.close()
    assert all(now <= earlier for now, earlier in zip(in_use(), before, strict=True))


@pytest.mark.parametrize("second_topic", ["farm/barn", "farm/gate"])
def test_two_instances_have_their_own_ids_and_get_them_again_after_a_restart(broker, second_topic, caplog):
    for _ in range(2):
        with publishing(broker.address()) as first, publishing(broker.address(second_topic)) as second:
            eventually(lambda: first.written and second.written)
        assert first.failures == second.failures == 0
    ids = broker.client_ids()
    assert ids[0] != ids[1] and ids[:2] == ids[2:]
    assert all(each.isalnum() and len(each) <= 23 for each in ids)
    assert ("its own topic" in caplog.text) == (second_topic == "farm/gate")


def test_another_machine_has_another_id(broker, monkeypatch):
    for name in ("north", "south"):
        monkeypatch.setattr(client_id.socket, "gethostname", lambda name=name: name)
        with closing(make_output(broker.address())) as output:
            output.open(None)
    assert len(set(broker.client_ids())) == 2


@pytest.mark.parametrize("scheme", ["mqtt", "mqtts"])
def test_a_reload_that_changes_the_address_leaves_the_status_online(
    broker, certificates, tmp_path, monkeypatch, scheme
):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    config = tmp_path / "a.toml"
    config.write_text(f"{DEMO}output = '{broker.address()}'")
    with on_a_thread(Service(Configuration(config))) as service:
        broker.await_status("online")
        query = "?rate=30" + f"&ca_file={certificates}/ca.crt" * (scheme == "mqtts")
        config.write_text(f"{DEMO}output = '{broker.address(scheme=scheme)}{query}'")
        with broker.listening(STATUS) as statuses, broker.listening(RECORDS) as records:
            service.reload()
            await_more(records)
            eventually(lambda: len(statuses) == 3)
        assert statuses == ["online", "offline", "online"]


def test_the_command_outlasts_a_broker_restart_hides_its_password_and_leaves_a_will(broker, tmp_path):
    port, log = free_port(), tmp_path / "log"
    flags = ["-v", "--size=64x48", "-m", "otsu", "-o", broker.address() + "?rate=20", f"--http={port}"]
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def page(route):
        return browser.open(f"http://127.0.0.1:{port}/{route}").read().decode()

    def output_up():
        return next(line for line in page("metrics").splitlines() if line.startswith("edgethresh_output_up"))

    with (
        log.open("w") as file,
        subprocess.Popen([sys.executable, "-m", "edgethresh", "run", "demo", *flags], stderr=file) as run,
    ):
        try:
            broker.await_status("online")
            broker.stop()
            eventually(lambda: output_up().endswith(" 0.0"))
            for text in (page("metrics"), page("api/tuning"), log.read_text()):
                assert "mqtt://***@" in text and "cret" not in text
            broker.start()
            broker.await_status("online")
            eventually(lambda: output_up().endswith(" 1.0"))
            with broker.listening(RECORDS) as records:
                eventually(lambda: records)
        finally:
            run.kill()
    broker.await_status("offline")
