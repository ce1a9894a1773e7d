"""Runs the first command of docs/serial.md on drawn frames, and records what it writes, and when."""

import os
import pty
import re
import select
import shlex
import subprocess
import sys
import termios
import time
from typing import NamedTuple

import cv2
import numpy as np

from tests.arduino.boards import PROJECT

WIDTH, HEIGHT = 320, 240
BALL_X = [280] * 6 + [100] * 6 + [None] * 6 + [20] * 6
"""Where the ball is in each frame. None means that there is no ball."""


class Recording(NamedTuple):
    lines: list[tuple[int, bytes]]
    """Each line, with the milliseconds from the opening of the port until it came."""
    speed: int
    """The port's speed, as a constant of termios."""


def record(folder, seconds):
    """The frames play in a loop, as a camera's would come. The command is stopped after `seconds`."""
    for number, x in enumerate(BALL_X):
        frame = np.full((HEIGHT, WIDTH, 3), 150, np.uint8)
        if x is not None:
            cv2.circle(frame, (x, HEIGHT // 2), 15, (30, 30, 220), -1)
        cv2.imwrite(str(folder / f"{number:02}.png"), frame)
    board, port = pty.openpty()
    command = re.search(r"edgethresh run picam .*", (PROJECT / "docs/serial.md").read_text())[0]
    words = shlex.split(command.replace("/dev/ttyUSB0", os.ttyname(port)))
    words[2:3] = [str(folder), "--realtime", "--loop"]
    os.close(port)
    events = select.poll()
    events.register(board)
    with subprocess.Popen([sys.executable, "-m", *words]) as process, os.fdopen(board, "rb", 0) as stream:
        try:
            while events.poll(0)[0][1] & select.POLLHUP:  # This holds until the port is opened.
                assert process.poll() is None, "the command ended before it opened the port"
                time.sleep(0.001)
            opened_at, lines, is_stopping = time.monotonic(), [], False
            while line := _read_line(stream):
                lines.append((round(1000 * (time.monotonic() - opened_at)), line))
                if not is_stopping and time.monotonic() - opened_at > seconds:
                    speed, is_stopping = termios.tcgetattr(board)[5], True
                    process.terminate()
        finally:
            process.terminate()
    return Recording(lines, speed)


def _read_line(stream):
    assert select.select([stream], [], [], 60)[0], "the command has stopped writing"
    try:
        return stream.readline()
    except OSError:  # The command has closed the port.
        return b""
