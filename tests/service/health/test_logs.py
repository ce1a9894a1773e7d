"""The rate limit on log messages, and their form for a terminal and for journald."""

import logging
import os
import subprocess
import sys

import pytest

from edgethresh.service.health.logs import RateLimit, printable
from tests.service.fakes import Clock


def record(line=1):
    return logging.LogRecord("edgethresh", logging.WARNING, "loop.py", line, "Frame %d is bad.", (7,), None)


def test_a_flood_is_cut_short_counted_and_hides_no_other_message():
    clock = Clock()
    limit = RateLimit(burst=3, interval=30, clock=clock.monotonic)
    assert sum(limit.filter(record()) for _ in range(1000)) == 3
    assert limit.filter(record(line=2))
    clock.sleep(30)
    assert limit.filter(later := record())
    assert later.getMessage() == "Frame 7 is bad. (997 more like this not shown)"
    assert not limit.filter(record())


def test_text_cannot_command_the_terminal():
    assert printable("größe\x1b[2J\r\udcff\n") == "größe\\x1b[2J\\r\\udcff\n"


@pytest.mark.parametrize(("is_journal", "start"), [(True, "<3>There is no"), (False, "Error: There is no")])
def test_only_the_journal_gets_priorities(tmp_path, is_journal, start):
    with (tmp_path / "log").open("w") as log:
        stream = os.fstat(log.fileno())
        environment = os.environ | {"JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino + (not is_journal)}"}
        subprocess.run([sys.executable, "-m", "edgethresh", "run", "-m", "x"], stderr=log, env=environment)
    assert (tmp_path / "log").read_text().startswith(start)
