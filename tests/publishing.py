"""Runs a real ZeroMQ output for a test to feed."""

import socket
import threading
from contextlib import closing, contextmanager
from itertools import count

from edgethresh.outputs.zmq import ZmqOutput

PATIENCE = 30


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def repeating(action, period=0.005):
    """Calls `action(0)`, `action(1)` and so on in a thread."""
    stop = threading.Event()

    def repeat():
        for number in count():
            action(number)
            if stop.wait(period):
                return

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def opened(address):
    with closing(ZmqOutput(address)) as output:
        output.open(None)
        yield output


@contextmanager
def publishing(address, result_for):
    with opened(address) as output, repeating(lambda seq: output.write(result_for(seq))):
        yield
