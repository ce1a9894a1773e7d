"""A client id that survives reconnects and restarts, and that no other running instance has.

A broker ends a client's old session as soon as the same id connects again. With a new id each time, the
old session would linger, and its last will would later overwrite `online` with `offline`. Two clients
with one id, however, would throw each other out for ever.
"""

import errno
import hashlib
import logging
import socket
from contextlib import suppress
from itertools import count
from pathlib import Path

from edgethresh.outputs.mqtt.address import Address

log = logging.getLogger(__name__)

_PREFIX = "edgethresh"
_LENGTH = 23  # Every broker must accept up to 23 letters and digits (MQTT 3.1.1, section 3.1.3.1).


class ClientId:
    """The id is a hash of this machine, the broker, the topic and a slot number.

    The slot is 0 unless another instance on this machine has the same broker and topic. It is reserved
    by binding an abstract Unix socket, which the kernel frees however the process ends.
    """

    def __init__(self, address: Address) -> None:
        self._address = address
        self._slot = 0
        self._reservation: socket.socket | None = None

    def reserve(self) -> str:
        """Returns the id, which is the same as last time unless another instance has taken that one."""
        self.release()
        self._reservation = socket.socket(socket.AF_UNIX)
        identity = (_machine_identity(), self._address.host, self._address.port, self._address.topic)
        for slot in count(self._slot):
            client_id = (_PREFIX + hashlib.sha256(ascii((*identity, slot)).encode()).hexdigest())[:_LENGTH]
            try:
                self._reservation.bind(f"\0{client_id}")
            except OSError as error:
                if error.errno == errno.EADDRINUSE:
                    continue
            break
        if slot != self._slot:
            self._slot = slot
            log.warning(
                "Another output on this machine also publishes to %s, so they share one status. "
                "Give each its own topic.",
                self._address.name,
            )
        return client_id

    def release(self) -> None:
        if self._reservation:
            self._reservation.close()
            self._reservation = None


def _machine_identity() -> list[str]:
    """Clones of one SD card share their host name and machine id, so the hardware counts too."""
    files = [Path("/etc/machine-id"), Path("/proc/device-tree/serial-number")]
    if not files[-1].exists():
        # Only physical interfaces have a `device`. Virtual ones come and go.
        files += [device.with_name("address") for device in sorted(Path("/sys/class/net").glob("*/device"))]
    identity = [socket.gethostname()]
    for file in files:
        with suppress(OSError):
            identity.append(file.read_text(errors="replace"))
    return identity
