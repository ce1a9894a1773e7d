"""The real command, from outside. It is whichever edgethresh this Python imports."""

import http.client
import json
import os
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from functools import partial

from tests.publishing import free_port

_PATIENCE_S = 120
_COMMAND = (sys.executable, "-m", "edgethresh")


def edgethresh(folder, *arguments):
    finished = subprocess.run([*_COMMAND, *arguments], cwd=folder, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


@contextmanager
def started(folder, *arguments, **environment):
    process = subprocess.Popen([*_COMMAND, "-q", "run", *arguments], cwd=folder, env=os.environ | environment)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


@contextmanager
def serving(folder, *arguments, **environment):
    """Gives `ask(verb, route, body)` once masks flow."""
    port = free_port()
    with started(folder, *arguments, "--http", str(port), **environment) as process:
        deadline = time.monotonic() + _PATIENCE_S
        while not _is_healthy(port):
            assert process.poll() is None, "the service ended"
            assert time.monotonic() < deadline, "the service made no mask"
            time.sleep(0.05)
        yield partial(_ask, port)


def _is_healthy(port):
    with suppress(ConnectionError):
        return _ask(port, "GET", "/healthz")[0] == 200
    return False


def _ask(port, verb, route, body=None):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=_PATIENCE_S)) as connection:
        text = None if body is None else json.dumps(body)
        connection.request(verb, route, text, {"Content-Type": "application/json"})
        reply = connection.getresponse()
        return reply.status, reply.headers, reply.read()
