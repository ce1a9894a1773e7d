"""What the real command sends down a serial port and to an MQTT broker."""

import json
import os
import pty
import select
import socket
import subprocess
import tty
from contextlib import contextmanager, suppress

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.programs import MOSQUITTO
from tests.publishing import free_port
from tests.release import stored
from tests.release.running import edgethresh, started
from tests.service.fakes import eventually

_DARK_THINGS = ("--method", "otsu", "--invert")
SERIAL = {
    "blob": (*_DARK_THINGS, "--measure", "blobs", "--roi", "0,0,75,90", "--fov", "60"),
    "centroid": (*_DARK_THINGS, "--measure", "centroid"),
    "line": (*_DARK_THINGS, "--measure", "line", "--roi", "70,0,35,90"),
    "nothing": ("--method", "fixed", "--threshold", "255", "--measure", "blobs"),
}


def serial_lines(folder, flags):
    """Returns the lines that a run over the drawn frames in `folder` writes to a pseudo-terminal."""
    board, port = pty.openpty()
    tty.setraw(port)
    try:
        edgethresh(folder, "run", "frames", *flags, "-o", f"serial:{os.ttyname(port)}")
        received = b""
        while select.select([board], [], [], 0.2)[0]:
            received += os.read(board, 4096)
    finally:
        os.close(board)
        os.close(port)
    return received.decode().splitlines(keepends=True)


def mqtt_messages(folder):
    """Returns the topics, statuses and record keys of a run with a camera, and of one without."""
    with _broker(folder) as port, _listening(port) as heard:

        def statuses():
            return [text for topic, text in heard if topic.endswith("/status")]

        still = ("frames/0.png", "--realtime", "--loop", *stored.MEASURED)
        with started(folder, *still, "-o", f"mqtt://127.0.0.1:{port}/farm/gate"):
            eventually(lambda: any(topic.endswith("/record") for topic, _ in heard), 120)
        eventually(lambda: len(statuses()) == 2)
        with started(folder, "/dev/video99", "--method", "otsu", "-o", f"mqtt://127.0.0.1:{port}"):
            eventually(lambda: len(statuses()) == 3, 120)
        eventually(lambda: len(statuses()) == 4)
        with _listening(port) as retained:
            eventually(lambda: len(retained) >= 2)
        record = next(json.loads(text) for topic, text in heard if topic.endswith("/record"))
        return {
            "topics": sorted({topic for topic, _ in heard}),
            "statuses": " > ".join(statuses()),
            "retained": dict(retained),
            "record": sorted(record),
        }


@contextmanager
def _broker(folder):
    port, config = free_port(), folder / "mosquitto.conf"
    config.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")

    def is_up():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with subprocess.Popen([MOSQUITTO, "-c", config], stderr=subprocess.DEVNULL) as process:
        try:
            eventually(is_up)
            yield port
        finally:
            process.kill()


@contextmanager
def _listening(port):
    heard, subscribed, client = [], [], Client(CallbackAPIVersion.VERSION2)
    client.on_message = lambda _, data, message: heard.append((message.topic, message.payload.decode()))
    client.on_subscribe = lambda *_: subscribed.append(True)
    client.connect("127.0.0.1", port)
    client.subscribe("#")
    client.loop_start()
    try:
        eventually(lambda: subscribed)
        yield heard
    finally:
        client.disconnect()
        client.loop_stop()
