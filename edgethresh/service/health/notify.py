"""Sends the messages of sd_notify(3) to systemd. Outside systemd it does nothing."""

import logging
import os
import socket
import time

log = logging.getLogger(__name__)

_PINGS_PER_TIMEOUT = 4


class Notifier:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        timeout_us = os.environ.get("WATCHDOG_USEC", "")
        is_watched = timeout_us.isdecimal() and os.environ.get("WATCHDOG_PID") in (None, str(os.getpid()))
        self._ping_interval_s = int(timeout_us) / 1e6 / _PINGS_PER_TIMEOUT if is_watched else None
        self._next_ping_at = 0.0
        self._status = ""

    @property
    def is_listening(self) -> bool:
        return bool(self._address)

    def ready(self) -> None:
        self._send("READY=1")

    def reloading(self) -> None:
        self._send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def status(self, text: str) -> None:
        if text != self._status:
            self._status = text
            self._send("STATUS=" + " ".join(text.split())[:1000])

    def pet_watchdog(self) -> None:
        """Tells systemd that the loop is alive, at most four times in each watchdog timeout."""
        if self._ping_interval_s is not None and time.monotonic() >= self._next_ping_at:
            self._next_ping_at = time.monotonic() + self._ping_interval_s
            self._send("WATCHDOG=1")

    def _send(self, message: str) -> None:
        if not self._address:
            return
        try:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.settimeout(0.2)
                sender.sendto(message.encode(errors="replace"), self._address)
        except OSError as error:
            log.warning("Cannot reach systemd: %s.", error.strerror or error)
