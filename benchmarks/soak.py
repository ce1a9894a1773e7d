"""Measures the service's long-run targets on the real command, from outside its process.

    python -m benchmarks.soak                    about 20 minutes; needs a quiet machine
    python -m benchmarks.soak --short            about a minute, to see that it works
    python -m benchmarks.soak --only leaks

It exits with 1 if a target is missed. All traffic stays on loopback.
"""

import argparse
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from benchmarks.timing import reporting_steal_time
from edgethresh.sources.demo.scene import Scene
from edgethresh.sources.pacing import Pacer

COMMAND = (sys.executable, "-m", "edgethresh")
STREAM_SIZE, STREAM_FPS = (160, 120), 500
SETTLING_RECONNECTS = 5


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    below: float | None = None
    """The value must be below this target. It is None for a figure that is only reported."""

    @property
    def is_missed(self) -> bool:
        return self.below is not None and not self.value < self.below

    def __str__(self) -> str:
        target = (
            "" if self.below is None else f"under {self.below:.4g}: {'MISSED' if self.is_missed else 'met'}"
        )
        return f"  {self.name:<52}{self.value:>10.6g} {self.unit:<3} {target}"


class Running:
    """Observes an `edgethresh run` through /proc and /metrics."""

    def __init__(self, process: subprocess.Popen[bytes], port: int, log: Path) -> None:
        self.process, self.port, self._log = process, port, log
        self._proc = Path(f"/proc/{process.pid}")

    def metric(self, name: str) -> float:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{self.port}/metrics", timeout=10) as reply:
            found = re.search(rf"^edgethresh_{name} (\S+)$", reply.read().decode(), re.MULTILINE)
        assert found, f"there is no metric {name}"
        return float(found[1])

    def wait_for(self, name: str, value: float, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                if self.metric(name) >= value:
                    return
            time.sleep(0.25)
        raise SystemExit(f"{name} never reached {value}. The log ends:\n{self._log.read_text()[-2000:]}")

    def wait_for_log(self, text: str, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while text not in self._log.read_text():
            if time.monotonic() > deadline:
                raise SystemExit(f"The log never said {text!r}:\n{self._log.read_text()[-2000:]}")
            time.sleep(0.25)

    def megabytes(self, field: str = "VmRSS") -> float:
        return int((self._proc / "status").read_text().partition(f"{field}:")[2].split()[0]) * 1024 / 1e6

    def count(self, what: str) -> int:
        """Counts the entries of "fd" or "task".

        It takes the mode over three seconds, since reconnects and requests vary the count.
        """
        seen = []
        for _ in range(60):
            seen.append(len(list((self._proc / what).iterdir())))
            time.sleep(0.05)
        return max(seen, key=seen.count)

    def cpu_seconds(self) -> float:
        fields = (self._proc / "stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextmanager
def running(folder: Path, *arguments: object, **environment: str) -> Iterator[Running]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    words = [*COMMAND, "run", *map(str, arguments), "--http", str(port)]
    with (folder / "log").open("wb") as log:
        process = subprocess.Popen(words, cwd=folder, stderr=log, env=os.environ | environment)
    try:
        yield Running(process, port, folder / "log")
    finally:
        process.terminate()
        process.wait(30)


@contextmanager
def dropping_stream(frames_per_connection: int) -> Iterator[str]:
    """Serves an MJPEG camera on loopback that closes each connection after this many frames."""
    scene = Scene(STREAM_SIZE)
    jpegs = [cv2.imencode(".jpg", scene.draw(number))[1].tobytes() for number in range(60)]
    part = b"--f\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%b\r\n"

    def serve(server: socket.socket) -> None:
        with suppress(OSError):  # the server is shut down
            while True:
                with server.accept()[0] as client, suppress(OSError):
                    client.recv(4096)
                    client.sendall(
                        b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=f\r\n\r\n"
                    )
                    pacer = Pacer(STREAM_FPS)
                    pacer.restart_at(0)
                    for number in range(frames_per_connection):
                        pacer.wait(number, 1)
                        client.sendall(part % (len(jpegs[number % 60]), jpegs[number % 60]))

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, args=(server,), daemon=True).start()
        yield f"http://127.0.0.1:{server.getsockname()[1]}/stream.mjpg"
        server.shutdown(socket.SHUT_RDWR)


def deadline(folder: Path, options: argparse.Namespace) -> Iterator[Figure]:
    """Measures latency and drops at 720p and 60 fps, with ZeroMQ and JSON Lines outputs."""
    source = ("demo", "--size", "1280x720", "--fps", 60, "--frames", round(60 * options.seconds))
    outputs = ("-o", "run.jsonl", "-o", f"ipc://{folder}/masks")
    with running(folder, *source, "--method", options.method, *outputs) as service:
        if service.process.wait(3 * options.seconds + 120):
            raise SystemExit((folder / "log").read_text())
    records = [json.loads(line) for line in (folder / "run.jsonl").read_text().splitlines()]
    process, latency = (np.array([record[key] for record in records]) for key in ("process_ms", "latency_ms"))
    offered = records[-1]["seq"] - records[0]["seq"] + 1
    yield Figure("frames", len(records), "")
    yield Figure("the method's own time, median", np.median(process), "ms")
    yield Figure("the method's own time, p99", np.percentile(process, 99), "ms")
    yield Figure("capture to output, p99", np.percentile(latency, 99), "ms", np.percentile(process, 99) + 2)
    yield Figure("capture to output less the method's time, median", np.median(latency - process), "ms")
    yield Figure(
        "capture to output less the method's time, p99", np.percentile(latency - process, 99), "ms", 2
    )
    yield Figure("dropped", 100 * (1 - len(records) / offered), "%", 0.1)


def leaks(folder: Path, options: argparse.Namespace) -> Iterator[Figure]:
    """Looks for leaks on a network stream that keeps dropping, with ZeroMQ, record and video outputs."""
    outputs = ("-o", "run.jsonl", "-o", "run.mkv", "-o", f"ipc://{folder}/masks", "--rotate-mb", 20)
    with (
        dropping_stream(options.frames // options.reconnects) as address,
        running(folder, address, "--method", options.method, *outputs) as service,
    ):

        def read_counters() -> np.ndarray:
            held = [service.count("fd"), service.count("task"), service.megabytes()]
            return np.array([service.metric("frames_total"), service.metric("reconnects_total"), *held])

        service.wait_for("reconnects_total", SETTLING_RECONNECTS, 300)
        before = read_counters()
        timeout_s = 120 + 10 * options.frames / STREAM_FPS + 5 * options.reconnects
        service.wait_for("frames_total", before[0] + options.frames, timeout_s)
        service.wait_for("reconnects_total", before[1] + options.reconnects, timeout_s)
        frames, reconnects, descriptors, threads, megabytes = read_counters() - before
    yield Figure("frames", frames, "")
    yield Figure("reconnects", reconnects, "")
    yield Figure("growth of resident memory", megabytes, "MB", 5)
    yield Figure("descriptors gained", descriptors, "", 1)
    yield Figure("threads gained", threads, "", 1)


def memory(folder: Path, options: argparse.Namespace) -> Iterator[Figure]:
    """Measures peak memory at 1080p and 30 fps, with HTTP, ZeroMQ and JSON Lines."""
    source = ("demo", "--size", "1920x1080", "--method", options.method)
    outputs = ("-o", "run.jsonl", "-o", f"ipc://{folder}/masks")
    for start, target in (("that compiles", None), ("from the cache", 300)):
        with running(folder, *source, *outputs, NUMBA_CACHE_DIR=str(folder / "cache")) as service:
            service.wait_for("frames_total", 30 * options.sample_seconds, 300 + 10 * options.sample_seconds)
            yield Figure(f"peak resident memory, a start {start}", service.megabytes("VmHWM"), "MB", target)


def idle(folder: Path, options: argparse.Namespace) -> Iterator[Figure]:
    """Measures CPU use while the camera is absent, with HTTP and ZeroMQ."""
    camera = "/dev/v4l/by-id/edgethresh-absent-camera"
    with running(folder, camera, "--method", options.method, "-o", f"ipc://{folder}/masks") as service:
        service.wait_for_log("Waiting for it", 300)
        used, started = service.cpu_seconds(), time.monotonic()
        time.sleep(options.sample_seconds)
        yield Figure(
            "share of one core", 100 * (service.cpu_seconds() - used) / (time.monotonic() - started), "%", 2
        )


PARTS = {part.__name__: part for part in (deadline, leaks, memory, idle)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--short", action="store_true", help="Use smaller defaults for the next four options."
    )
    parser.add_argument("--seconds", type=float, default=600, help="Run the deadline part for this long.")
    parser.add_argument(
        "--frames", type=int, default=200_000, help="Run the leaks part for this many frames."
    )
    parser.add_argument("--reconnects", type=int, default=200, help="Reconnect this often in the leaks part.")
    parser.add_argument(
        "--sample-seconds", type=float, default=20, help="Sample memory and idle for this long."
    )
    parser.add_argument("--method", default="auto")
    parser.add_argument("--only", choices=PARTS, action="append")
    if parser.parse_args().short:
        parser.set_defaults(seconds=10, frames=4000, reconnects=10, sample_seconds=4)
    options = parser.parse_args()
    missed = False
    for name in options.only or PARTS:
        print(f"{name}: {PARTS[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory(prefix="soak-") as folder, reporting_steal_time():
            for figure in PARTS[name](Path(folder), options):
                print(figure, flush=True)
                missed |= figure.is_missed
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
