"""A real mosquitto on loopback, with a plain listener and, if it is given certificates, a TLS one."""

import re
import subprocess
from contextlib import contextmanager, suppress

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.programs import MOSQUITTO
from tests.publishing import free_port
from tests.service.fakes import eventually

USER, PASSWORD, LOGIN = "robot", "s3@cret", "robot:s3%40cret"


def make_certificates(folder):
    """Writes ca.crt, a broker.crt for 127.0.0.1 that it signed, expired.crt, and an unrelated other.crt."""

    def openssl(words):
        subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True)

    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    for name in ("ca", "other"):
        openssl(f"req -x509 {new_key} -keyout {name}.key -out {name}.crt -subj /CN={name}")
    openssl(f"req {new_key} -keyout broker.key -out broker.csr -subj /CN=broker")
    (folder / "names").write_text("subjectAltName=IP:127.0.0.1")
    for name, days in (("broker", 2), ("expired", -1)):
        signing = "-CA ca.crt -CAkey ca.key -CAcreateserial -extfile names"
        openssl(f"x509 -req -in broker.csr {signing} -days {days} -out {name}.crt")
    openssl("x509 -in ca.crt -outform der -out ca.der")


class Broker:
    """`settings` go at the end of its config, so those of a listener apply to the TLS one."""

    def __init__(self, folder, certificate=None, settings=""):
        self.port, self.tls_port = free_port(), free_port()
        self._config, self._log = folder / f"{self.port}.conf", folder / f"{self.port}.log"
        users = folder / f"{self.port}.users"
        subprocess.run(["mosquitto_passwd", "-c", "-b", users, USER, PASSWORD], check=True)
        lines = ["user root", f"password_file {users}", f"listener {self.port} 127.0.0.1"]
        if certificate:
            lines += [
                f"listener {self.tls_port} 127.0.0.1",
                f"cafile {certificate.with_name('ca.crt')}",
                f"certfile {certificate}",
                f"keyfile {certificate.with_name('broker.key')}",
            ]
        self._config.write_text("\n".join([*lines, settings, ""]))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def address(self, topic="farm/gate", login=LOGIN, scheme="mqtt", port=None):
        port = port or (self.tls_port if scheme == "mqtts" else self.port)
        return f"{scheme}://{login}{'@' * bool(login)}127.0.0.1:{port}/{topic}"

    def start(self):
        with self._log.open("w") as log:
            self.process = subprocess.Popen([MOSQUITTO, "-c", self._config], stderr=log)
        eventually(lambda: " running" in self._log.read_text())

    def stop(self):
        self.process.kill()
        self.process.wait()

    def client_ids(self):
        """Returns the id in each connection that it has accepted, leaving out the tests' own listeners."""
        return re.findall(r"New client connected from \S+ as (?!auto-)(\S+)", self._log.read_text())

    @contextmanager
    def listening(self, topic):
        """Gives a list that collects the messages on the topic, starting with any retained one."""
        heard, subscribed, client = [], [], Client(CallbackAPIVersion.VERSION2)
        client.username_pw_set(USER, PASSWORD)
        client.on_message = lambda client, data, message: heard.append(message.payload.decode())
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.connect("127.0.0.1", self.port)
        client.subscribe(topic)
        client.loop_start()
        try:
            eventually(lambda: subscribed)
            yield heard
        finally:
            client.disconnect()
            with suppress(AttributeError):  # paho raises this if its thread ends just as it is joined.
                client.loop_stop()

    def await_status(self, status):
        with self.listening("farm/gate/status") as heard:
            eventually(lambda: status in heard)

    def retained_status(self):
        with self.listening("farm/gate/status") as heard:
            return eventually(lambda: heard)[0]
