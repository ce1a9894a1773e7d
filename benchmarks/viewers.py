"""Measures what the tuning page costs the loop at 720p and 30 fps, and how soon a change shows.

    python -m benchmarks.viewers [--rounds 12] [--method auto]

One run of the real command alternates between no viewer and five, one of which never reads. The
viewers speak the page's protocol from this process. It exits with 1 if a target is missed. Run it on a
quiet machine.
"""

import argparse
import asyncio
import json
import struct
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import aiohttp
import numpy as np

from benchmarks.soak import Figure, running
from benchmarks.timing import reporting_steal_time

TURN_S = 5
READERS = 4
CHANGES = 30

Span = tuple[int, int]


async def next_frame(viewer: aiohttp.ClientWebSocketResponse) -> dict:
    await viewer.send_str("next")
    packet = await viewer.receive_bytes()
    return json.loads(packet[4 : 4 + struct.unpack_from("<I", packet)[0]]).get("frame", {})


async def read(session: aiohttp.ClientSession) -> float:
    """Reads frames for one turn, and returns their rate."""
    frames, end = 0, time.monotonic() + TURN_S
    async with session.ws_connect("/api/live") as viewer:
        while time.monotonic() < end:
            frames += bool(await next_frame(viewer))
    return frames / TURN_S


async def stall(session: aiohttp.ClientSession) -> None:
    """Requests far more frames than the socket's buffers hold, and reads none."""
    viewer = await session.ws_connect("/api/live")
    for _ in range(1000):
        await viewer.send_str("next")
    await asyncio.sleep(TURN_S)


async def take_turns(url: str, rounds: int) -> tuple[list[Span], list[Span], float]:
    alone, watched, rates = [], [], []
    for _ in range(rounds):
        started = time.monotonic_ns()
        await asyncio.sleep(TURN_S)
        alone.append((started, started := time.monotonic_ns()))
        async with aiohttp.ClientSession(url) as session:
            rates += (await asyncio.gather(stall(session), *(read(session) for _ in range(READERS))))[1:]
            watched.append((started, time.monotonic_ns()))
        await asyncio.sleep(0.5)
    return alone, watched, float(np.mean(rates))


async def time_changes(url: str, method: str) -> list[float]:
    """Returns the milliseconds from sending each change until a frame that was made with it arrives."""
    waiting: dict[int, asyncio.Event] = {}

    async def watch(viewer: aiohttp.ClientWebSocketResponse) -> None:
        while True:
            with suppress(KeyError, TypeError):
                waiting[(await next_frame(viewer))["roi"][0]].set()

    delays = []
    async with aiohttp.ClientSession(url) as session, session.ws_connect("/api/live") as viewer:
        watcher = asyncio.create_task(watch(viewer))
        for left in range(1, CHANGES + 1):
            await asyncio.sleep(0.1 + left % 7 / 100)  # at every phase of the frames
            waiting[left], started = asyncio.Event(), time.monotonic()
            tuning = {"method": method, "settings": {"roi": [left, 0, 1200, 720]}}
            (await session.put("/api/tuning", json=tuning)).raise_for_status()
            await asyncio.wait_for(waiting[left].wait(), 60)
            delays.append(1000 * (time.monotonic() - started))
        watcher.cancel()
    return delays


def latencies(records: list[dict], spans: list[Span]) -> list[float]:
    return [r["latency_ms"] for r in records if any(start <= r["captured_ns"] < end for start, end in spans)]


def measure(folder: Path, options: argparse.Namespace) -> list[Figure]:
    source = ("demo", "--size", "1280x720", "--fps", 30, "--method", options.method)
    with running(folder, *source, "-o", "run.jsonl") as service:
        service.wait_for("frames_total", 30, 300)
        url = f"http://127.0.0.1:{service.port}"
        *spans, rate = asyncio.run(take_turns(url, options.rounds))
        delays = asyncio.run(time_changes(url, options.method))
    records = [json.loads(line) for line in (folder / "run.jsonl").read_text().splitlines()]
    alone, watched = (np.percentile(latencies(records, turns), (50, 99)) for turns in spans)
    return [
        Figure("latency with no viewer, median", alone[0], "ms"),
        Figure("latency with five viewers, median", watched[0], "ms"),
        Figure("latency with no viewer, p99", alone[1], "ms"),
        Figure("latency with five viewers, p99", watched[1], "ms"),
        Figure("added to p99", 100 * (watched[1] / alone[1] - 1), "%", 10),
        Figure("rate for each viewer", rate, "fps"),
        Figure("until a change shows, median", np.median(delays), "ms"),
        Figure("until a change shows, longest", max(delays), "ms", 200),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rounds", type=int, default=12)
    parser.add_argument("--method", default="auto")
    with tempfile.TemporaryDirectory() as folder, reporting_steal_time():
        figures = measure(Path(folder), parser.parse_args())
    print(*figures, sep="\n")
    return int(any(figure.is_missed for figure in figures))


if __name__ == "__main__":
    sys.exit(main())
