"""Runs a file of tests in a network namespace whose only interface is loopback."""

import socket
import subprocess
import sys
from pathlib import Path

import pytest

# Fast DDS also talks through /dev/shm, which a network namespace does not hide.
_UNSHARE = ["unshare", "--map-root-user", "--net", "--mount", "sh", "-c"]
_PREPARE = 'PATH=$PATH:/usr/sbin ip link set lo up && mount -t tmpfs none /dev/shm && exec "$@"'


def run_isolated(cases, environment=None):
    isolate = [*_UNSHARE, _PREPARE, "sh"]
    if subprocess.run(["env", *isolate, "true"], capture_output=True).returncode:
        pytest.skip("needs unshare, iproute2 and the right to make a network namespace")
    command = [*isolate, sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", cases]
    root = Path(__file__).parents[1]
    ran = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True, timeout=600)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "skipped" not in ran.stdout


def require_isolation():
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.skip("runs only through run_isolated", allow_module_level=True)
