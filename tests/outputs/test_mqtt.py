"""The MQTT output, against mosquitto on loopback."""

import json
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import closing, contextmanager, suppress

import numpy as np
import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.outputs.opening import make_output
from edgethresh.outputs.output import OutputBusy
from edgethresh.results.result import Result
from tests.service.fakes import eventually

MOSQUITTO = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
pytestmark = pytest.mark.skipif(not MOSQUITTO, reason="needs mosquitto")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Broker:
    def __init__(self, folder):
        self.port, self.config = free_port(), folder / "mosquitto.conf"
        self.address = f"mqtt://robot:s3%40cret@127.0.0.1:{self.port}/farm/gate"
        subprocess.run(["mosquitto_passwd", "-c", "-b", folder / "users", "robot", "s3@cret"], check=True)
        self.config.write_text(
            f"user root\nlistener {self.port} 127.0.0.1\npassword_file {folder / 'users'}\n"
        )

    def start(self):
        self.process = subprocess.Popen([MOSQUITTO, "-c", self.config], stderr=subprocess.DEVNULL)
        eventually(self.is_up)

    def is_up(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True

    def stop(self):
        self.process.kill()
        self.process.wait()

    @contextmanager
    def listening(self, topic):
        heard, client = [], Client(CallbackAPIVersion.VERSION2)
        client.username_pw_set("robot", "s3@cret")
        client.on_message = lambda client, data, message: heard.append(message.payload.decode())
        client.on_subscribe = lambda *_: heard.append(None)
        client.connect("127.0.0.1", self.port)
        client.subscribe(f"farm/gate/{topic}")
        client.loop_start()
        eventually(lambda: heard)
        del heard[0]
        yield heard
        client.disconnect()
        client.loop_stop()

    def await_status(self, status):
        with self.listening("status") as heard:
            eventually(lambda: status in heard)


@pytest.fixture
def broker(tmp_path):
    (made := Broker(tmp_path)).start()
    yield made
    made.stop()


def test_records_come_at_their_rate_and_the_status_is_retained(broker):
    with broker.listening("record") as records, closing(make_output(broker.address + "?rate=5")) as output:
        output.open(100)
        started = time.monotonic()
        for seq in range(100):
            with suppress(OutputBusy):
                output.write(Result(np.zeros((2, 3), np.uint8), "otsu", seq=seq))
            time.sleep(0.01)
        assert 4 <= len(records) <= 5 * (time.monotonic() - started) + 2
        assert json.loads(records[0])["width"] == 3
        broker.await_status("online")
        output.report_offline("unplugged")
        broker.await_status("no camera")
    broker.await_status("offline")


def test_the_service_outlasts_a_restart_hides_its_password_and_leaves_a_will(broker, tmp_path):
    port, log = free_port(), tmp_path / "log"
    words = [
        "run",
        "demo",
        "-v",
        "--size=64x48",
        "-m",
        "otsu",
        "-o",
        broker.address + "?rate=20",
        f"--http={port}",
    ]
    with (
        log.open("w") as file,
        subprocess.Popen([sys.executable, "-m", "edgethresh", *words], stderr=file) as run,
    ):
        try:
            broker.await_status("online")
            broker.stop()
            eventually(lambda: "Cannot publish to mqtt://***@" in log.read_text())
            browser = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            pages = [
                browser.open(f"http://127.0.0.1:{port}/{at}").read().decode()
                for at in ("metrics", "api/tuning")
            ]
            assert all("mqtt://***@" in text and "cret" not in text for text in (*pages, log.read_text()))
            broker.start()
            broker.await_status("online")
            with broker.listening("record") as records:
                eventually(lambda: records)
        finally:
            run.kill()
    broker.await_status("offline")


def test_a_wrong_password_is_named_and_the_right_one_may_come_from_the_environment(broker, monkeypatch):
    with closing(make_output(broker.address.replace("s3%40cret", "wrong"))) as output:
        with pytest.raises(EdgethreshError, match="user name and the password"):
            output.open(None)
        monkeypatch.setenv("EDGETHRESH_MQTT_PASSWORD", "s3@cret")
        output.open(None)
        output.report_offline("")


@pytest.mark.parametrize(
    "rest", ["", "host:x/a", "host/a/#", "host/+", "me:s3/cret@host/a", "me:cret@host?rat=1"]
)
def test_a_bad_address_is_refused_without_its_password(rest):
    with pytest.raises(SettingError, match="rate") as error:
        make_output(f"mqtt://{rest}")
    assert "cret" not in str(error.value)
