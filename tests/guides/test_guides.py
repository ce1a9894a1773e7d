"""Follows the README and each guide as a newcomer with no camera would, and checks the results they show."""

import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from tests.guides.transcripts import commands, matches

ROOT = Path(__file__).parents[2]
GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))
TIMEOUT_SECONDS = 180  # for one page, whose kernels may have to compile first
INHERITED = ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")  # These locate the compile cache.


@pytest.fixture
def clone(tmp_path):
    """Returns a folder that looks like an installed clone, on a machine with no camera."""
    for name in ("Makefile", "pyproject.toml", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    python = shlex.quote(sys.executable)
    scripts = {
        "python": f'exec {python} "$@"',
        "edgethresh": f'[ "$1" = cameras ] || exec {python} -m edgethresh "$@"',
        # A reader takes a moment to reach the second terminal. Until the first frame, /healthz answers 503.
        "curl": f'exec {shutil.which("curl")} --noproxy "*" --fail --retry 5 "$@"',
    }
    (tmp_path / ".venv" / "bin").mkdir(parents=True)
    for name, script in scripts.items():
        (tmp_path / ".venv" / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / ".venv" / "bin" / name).chmod(0o755)
    (tmp_path / ".venv" / ".installed").touch()
    return tmp_path


def free_ports(*usual_ports):
    """Maps each port that the pages name to one that nothing on this machine uses."""
    with ExitStack() as stack:
        servers = {port: stack.enter_context(socket.create_server(("127.0.0.1", 0))) for port in usual_ports}
        return {port: str(server.getsockname()[1]) for port, server in servers.items()}


@contextmanager
def started(command, folder, http_port):
    """Starts a command in a process group of its own, as a terminal would, and never leaves it behind."""
    environment = {
        "PATH": f"{folder}/.venv/bin:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
        "HTTP": http_port,  # The Makefile reads this.
    } | {name: os.environ[name] for name in INHERITED if name in os.environ}
    # A test run that was started in the background ignores SIGINT, and its children would inherit that.
    words = ["env", "--default-signal=INT", "bash", "-o", "pipefail", "-c", command.text]
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(words, cwd=folder, env=environment, start_new_session=True, **output) as process:

        def kill():
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        limit = threading.Timer(TIMEOUT_SECONDS, kill)
        limit.start()
        try:
            yield process
        finally:
            limit.cancel()
            if process.poll() is None:
                kill()


def expect_shown_output(command, process):
    """Reads the output until each shown line has appeared, in order. Other lines may come between them."""
    printed = []
    for shown in command.shown:
        if shown == "^C":
            os.killpg(process.pid, signal.SIGINT)
            continue
        for line in process.stdout:
            printed.append(line)
            if matches(shown, line.rstrip("\n")):
                break
        else:
            pytest.fail(f"`{command.text}` did not print\n{shown}\nIt printed:\n{''.join(printed[-20:])}")


def follow(page, folder):
    ports = free_ports("8080", "5556")
    page = re.sub(rf"\b({'|'.join(ports)})\b", lambda port: ports[port[0]], page)
    with ExitStack() as stack:
        for command in commands(page):
            process = stack.enter_context(started(command, folder, ports["8080"]))
            expect_shown_output(command, process)
            if not command.keeps_running:
                rest = process.stdout.read()
                # Make passes Ctrl-C on to the command, and then dies of it.
                allowed = (0, -signal.SIGINT) if command.text.startswith("make ") else (0,)
                assert process.wait() in allowed, f"`{command.text}` failed:\n{rest}"


@pytest.mark.parametrize("path", [ROOT / "README.md", *GUIDES], ids=lambda path: path.name)
def test_the_commands_print_what_the_page_shows(path, clone):
    page = path.read_text("utf-8")
    for program in ("jq", "curl"):
        if f"{program} " in page and not shutil.which(program):
            pytest.skip(f"needs {program}")
    if "qr_reader.py examples" in page:
        pytest.importorskip("zxingcpp")
    assert next(commands(page)).shown, "A guide starts with a command and its result."
    follow(page, clone)


@pytest.mark.parametrize(
    "page",
    [
        "```console\n$ echo yaw 13.7\nyaw -13.7\n```",
        "```console\n$ echo one; echo two\ntwo\none\n```",
        "```console\n$ echo done; false | cat\ndone\n```",
        "```python\nprint('count: 2')\n```\n\n```text\ncount: 1\n```",
    ],
    ids=["a wrong number", "the wrong order", "a failing command", "a program's wrong output"],
)
def test_a_page_that_shows_something_else_fails(page, clone):
    with pytest.raises((pytest.fail.Exception, AssertionError)):
        follow(page, clone)


@pytest.mark.parametrize(
    ("shown", "line", "agrees"),
    [
        ('{"x":[448.9,-0.35]}', '{"x":[450,-0.36]}', True),
        ('{"heading":40.082}', '{"heading":40.059}', True),
        ('{"x":448.9}', '{"x":480.0}', False),
        ('{"x":448.9}', '{"x":null}', False),
        ("took ... s.", "took 1.8 s.", True),
        ("at x=502.", "at x=503.", True),
        ("(640x480)", "(641x480)", False),
        ("127.0.0.1:8080/", "127.0.0.1:8081/", False),
        ("running", "not running", False),
    ],
)
def test_only_numbers_and_dots_may_differ(shown, line, agrees):
    assert matches(shown, line) == agrees


def test_the_readme_links_every_guide_and_example():
    readme = (ROOT / "README.md").read_text("utf-8")
    examples = [path for ending in ("*.py", "*.cpp", "*/*.ino") for path in (ROOT / "examples").glob(ending)]
    assert [path.name for path in (*GUIDES, *examples) if f"({path.relative_to(ROOT)})" not in readme] == []
