"""Provides a camera with faults, a clock that never waits, and helpers to run a service on a thread."""

import threading
import time
from contextlib import contextmanager

import numpy as np

from edgethresh.sources.source import Colour, Frame, SourceLost


def picture(width=64, height=48):
    """Returns a picture that is dark on the left and bright on the right."""
    image = np.full((height, width), 40, np.uint8)
    image[:, width // 2 :] = 200
    return image


class Clock:
    def __init__(self):
        self.now = 1000.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += max(seconds, 1e-6)


class Camera:
    """Set `fault` at any time to absent, unplugged, silent, corrupt, repeating or hung."""

    colour = Colour.UNUSED
    live, length, description = True, None, "the test camera"

    def __init__(self, clock=time, fps=100.0, fault=None):
        self.clock, self.fps, self.fault = clock, fps, fault
        self.period = 1 / fps
        self.image = picture()
        self.skipped = self.corrupt = self.reads = 0
        self.opened_at, self.is_open, self.locked = [], False, False
        self.last = None

    def open(self):
        assert not self.is_open
        self.opened_at.append(self.clock.monotonic())
        if isinstance(self.fault, Exception):
            raise self.fault
        if self.fault == "absent":
            raise SourceLost("The test camera is not there.")
        self.is_open, self.seq, self.due = True, 0, 0

    def read(self, timeout):
        assert self.is_open
        self.reads += 1
        if self.fault in ("absent", "unplugged"):
            raise SourceLost("The test camera was unplugged.")
        if self.fault == "hung":
            threading.Event().wait()
        if self.fault == "repeating":
            return self.last
        wait = self.due - self.clock.monotonic()
        if self.fault in ("silent", "corrupt") or wait > timeout:
            self.corrupt += self.fault == "corrupt"
            self.clock.sleep(timeout)
            return None
        self.clock.sleep(max(0, wait))
        self.due = self.clock.monotonic() + self.period
        self.last = Frame(self.image, self.seq, round(self.clock.monotonic() * 1e9))
        self.seq += 1
        return self.last

    def lock_exposure(self, locked):
        self.locked = locked
        return True

    def close(self):
        self.is_open = False


def eventually(condition, seconds=60):
    """Polls `condition`, and returns its first true value. The long limit allows for a loaded machine."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


@contextmanager
def on_a_thread(service):
    service.prepare()
    thread = threading.Thread(target=service.run, daemon=True)
    thread.start()
    try:
        yield service
    finally:
        service.stop()
        thread.join(30)
        assert service.close()
