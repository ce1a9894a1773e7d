"""Measures the latency that ZeroMQ adds, at 1080p and 60 fps from the real command to three subscribers.

    python -m benchmarks.publish [--seconds 30] [--method otsu]

The time runs from when the output is handed a result until `subscribe` yields it, unpacked, in
another process. It exits with 1 if a target is missed. Run it on a quiet machine.
"""

import argparse
import socket
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path

import numpy as np

import edgethresh as et
from benchmarks.soak import Figure, running
from benchmarks.timing import reporting_steal_time

SUBSCRIBERS = 3
FPS = 60


def listen(address: str, frames: int) -> np.ndarray:
    """Returns each result's number and added milliseconds, after skipping the first second."""
    with et.subscribe(address, timeout=300) as results:
        return np.array(
            [
                (result.seq, (time.monotonic_ns() - result.captured_ns) / 1e6 - result.latency_ms)
                for result in islice(results, FPS, FPS + frames)
            ]
        )


def measure(folder: Path, address: str, options: argparse.Namespace) -> Iterator[Figure]:
    source = ("demo", "--size", "1920x1080", "--fps", FPS, "--method", options.method)
    with running(folder, *source, "-o", address), ProcessPoolExecutor(SUBSCRIBERS) as pool:
        listeners = [pool.submit(listen, address, round(FPS * options.seconds)) for _ in range(SUBSCRIBERS)]
        heard = [listener.result() for listener in listeners]
    added = np.concatenate(heard)[:, 1]
    offered = sum(rows[-1, 0] - rows[0, 0] + 1 for rows in heard)
    yield Figure("added, median", np.median(added), "ms", 1)
    yield Figure("added, p99", np.percentile(added, 99), "ms", 3)
    yield Figure("frames that a subscriber missed", 100 * (1 - len(added) / offered), "%")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--method", default="otsu")
    options = parser.parse_args()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    missed = False
    with tempfile.TemporaryDirectory() as folder, reporting_steal_time():
        for address in (f"tcp://127.0.0.1:{port}", f"ipc://{folder}/masks"):
            print(address.partition(":")[0])
            for figure in measure(Path(folder), address, options):
                print(figure, flush=True)
                missed |= figure.is_missed
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
