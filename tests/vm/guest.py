"""Boots the virtual machine and runs commands in it. It has no network, and its disk is not changed."""

import base64
import io
import json
import socket
import subprocess
import tarfile
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.vm import debian, image

SOURCE = "/root/edgethresh"


@contextmanager
def booted():
    debian.need({"qemu-system-x86_64": "qemu-system-x86"})
    files = image.disk()
    with tempfile.TemporaryDirectory(prefix="edgethresh-vm-") as scratch:
        port, console = Path(scratch, "agent"), Path(scratch, "console")
        # fmt: off
        machine = subprocess.Popen([
            "qemu-system-x86_64", "-accel", "tcg", "-cpu", "Nehalem", "-m", "2048", "-nodefaults",
            "-nic", "none", "-display", "none", "-serial", f"file:{console}", "-serial", "null",
            "-kernel", files / "kernel", "-initrd", files / "initrd",
            "-append", "root=/dev/vda rw rootfstype=ext4 console=ttyS0 quiet mitigations=off",
            "-drive", f"file={files / 'disk'},format=raw,if=virtio,snapshot=on",
            "-device", "virtio-serial", "-chardev", f"socket,id=agent,path={port},server=on,wait=off",
            "-device", "virtserialport,chardev=agent,name=agent",
        ], stdin=subprocess.DEVNULL)
        # fmt: on
        try:
            guest = Guest(port)
            try:
                guest.await_boot()
            except AssertionError:
                print(console.read_text(errors="replace")[-4000:])
                raise
            yield guest
        finally:
            machine.kill()
            machine.wait()


class Guest:
    def __init__(self, port):
        self.port = port

    def attempt(self, command, timeout=120, data=b"", grace=30):
        """Returns a shell command's exit status and output."""
        identity = time.monotonic_ns()
        request = {
            "id": identity,
            "command": command,
            "timeout": timeout,
            "input": base64.b64encode(data).decode(),
        }
        with socket.socket(socket.AF_UNIX) as link:
            link.settimeout(timeout + grace)
            link.connect(str(self.port))
            link.sendall(json.dumps(request).encode() + b"\n")
            with link.makefile("rb") as lines:
                for reply in map(json.loads, lines):
                    if reply["id"] == identity:
                        return reply["status"], reply["output"].strip()
        raise ConnectionError("the virtual machine has stopped")

    def run(self, command, timeout=120, data=b""):
        status, output = self.attempt(command, timeout, data)
        assert status == 0, f"`{command}` ended with status {status}:\n{output[-3000:]}"
        return output

    def write(self, path, text):
        self.run(f"mkdir -p {Path(path).parent} && cat > {path}", data=text.encode())

    def await_boot(self, after=None):
        """Wait for a boot other than the one whose id is `after`."""
        deadline = time.monotonic() + 600
        while time.monotonic() < deadline:
            try:
                if self.attempt("cat /proc/sys/kernel/random/boot_id", timeout=3, grace=2)[1] not in (
                    "",
                    after,
                ):
                    return
            except (OSError, ValueError):
                pass
            time.sleep(1)
        raise AssertionError("the guest did not boot")

    def reboot(self):
        boot = self.run("cat /proc/sys/kernel/random/boot_id")
        self.run("systemd-run --on-active=1 --timer-property=AccuracySec=1ms systemctl reboot")
        self.await_boot(after=boot)

    def send_project(self):
        archive = io.BytesIO()
        with tarfile.open(fileobj=archive, mode="w:gz") as tar:
            for name in (
                "pyproject.toml",
                "README.md",
                "LICENSE",
                "edgethresh",
                "deploy",
                "systemd",
                "tests/vm",
            ):
                tar.add(debian.PROJECT / name, name, filter=lambda e: None if "__pycache__" in e.name else e)
        self.run(f"rm -rf {SOURCE} && mkdir {SOURCE} && tar -xzC {SOURCE}", data=archive.getvalue())
