"""Makes results for outputs to write, and reads back what they wrote."""

import json
import time

import av
import numpy as np

from edgethresh.results.result import Result


def noise_result(seq, width=64, height=48, **fields):
    mask = (np.random.default_rng(seq).integers(0, 2, (height, width)) * 255).astype(np.uint8)
    return Result(mask, "otsu", (100.0,), seq=seq, **{"captured_ns": time.monotonic_ns()} | fields)


def read_video(path, pixels="gray"):
    with av.open(str(path)) as video:
        return [frame.to_ndarray(format=pixels) for frame in video.decode(video=0)]


def read_records(*paths):
    return [json.loads(line) for path in paths for line in path.read_text().splitlines()]
