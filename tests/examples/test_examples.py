"""Runs the example programs as a user would."""

import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import pytest

from tests.publishing import opened, repeating

EXAMPLES = Path(__file__).parents[2] / "examples"
TIMEOUT_SECONDS = 180


@contextmanager
def running(*words):
    """Runs Python with these arguments and yields its output. Ctrl-C must then end it with status 0."""
    # A test run that was started in the background ignores SIGINT, and its children would inherit that.
    command = ["env", "--default-signal=INT", sys.executable, *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        limit = threading.Timer(TIMEOUT_SECONDS, process.kill)
        limit.start()
        try:
            yield process.stdout
        finally:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
            limit.cancel()
    assert process.returncode == 0


def wheels_at(lines, text):
    words = next(line for line in lines if text in line).split()
    return float(words[1]), float(words[3])


def test_the_line_follower_turns_toward_the_line_and_stops_without_it(tmp_path):
    address = f"ipc://{tmp_path}/s"

    def service(line_x):
        floor = np.full((240, 320), 200, np.uint8)
        floor[:, line_x : line_x + 16] = 50
        cv2.imwrite(str(tmp_path / "floor.png"), floor)
        source = (tmp_path / "floor.png", "--loop", "--realtime", "--method", "otsu")
        return running("-m", "edgethresh", "run", *source, "--invert", "--measure", "line", "-o", address)

    with running(EXAMPLES / "line_follower.py", address) as lines:
        with service(line_x=232):  # halfway to the right edge
            left, right = wheels_at(lines, "  frame ")
            assert left > 0.5 > right
        assert wheels_at(lines, "No service") == (0, 0)
        with opened(address) as output, repeating(lambda _: output.report_offline("unplugged")):
            assert wheels_at(lines, "unplugged") == (0, 0)
        with service(line_x=72):
            assert wheels_at(lines, "  frame ") == (right, left)


def test_the_ball_chaser_turns_toward_the_demos_gear():
    with running(EXAMPLES / "ball_chaser.py", "demo") as lines:
        left, right = wheels_at(lines, "ball 1 at +")
        assert left == -right > 0


def test_the_qr_reader_reads_the_demo():
    pytest.importorskip("zxingcpp")
    with running(EXAMPLES / "qr_reader.py", "demo") as lines:
        assert next(lines).endswith(": 'edgethresh'\n")
