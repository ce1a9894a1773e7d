"""Measures the rate that a recipe can keep on this device."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import cycle
from typing import Any

import numpy as np

from edgethresh.pictures.yuv import Image
from edgethresh.pipeline.binarizer import Binarizer
from edgethresh.pipeline.recipe import Recipe
from edgethresh.service.scheduling import limit_opencv_threads
from edgethresh.sources.demo.scene import Scene

COMFORT = 0.7
"""A method fits comfortably if it takes no more than this share of the frame period."""

_CLIP_FRAMES = 5
_FEWEST_TIMED = 3


@dataclass(frozen=True)
class Capacity:
    method: str
    width: int
    height: int
    fps: float
    median_ms: float
    p95_ms: float

    @property
    def max_fps(self) -> float:
        return 1000 / self.p95_ms

    @property
    def verdict(self) -> str:
        load = self.fps / self.max_fps
        return "fits" if load <= COMFORT else "tight" if load <= 1 else "slow"

    def record(self) -> dict[str, Any]:
        return asdict(self) | {"max_fps": self.max_fps, "verdict": self.verdict}


def demo_clip(size: tuple[int, int], in_colour: bool) -> list[Image]:
    """Returns frames of the demo, forward and then back, so that repeating them is no change of scene."""
    scene = Scene(size)
    draw = scene.draw_in_colour if in_colour else scene.draw
    frames: list[Image] = [draw(number) for number in range(_CLIP_FRAMES)]
    return frames + frames[-2:0:-1]


def measure(recipe: Recipe, clips: Sequence[Sequence[Image]], fps: float, seconds: float) -> list[Capacity]:
    limit_opencv_threads(recipe.threads)
    arguments: dict[str, Any] = {"method": recipe.method.name, **recipe.given}
    binarizer = Binarizer(**arguments)
    row = []
    for clip in clips:
        frames = cycle(clip)
        height, width = binarizer(next(frames)).mask.shape  # this one allocates the buffers
        times: list[float] = []
        deadline = time.monotonic() + seconds
        while len(times) < _FEWEST_TIMED or time.monotonic() < deadline:
            times.append(binarizer(next(frames)).process_ms)
        median_ms, p95_ms = np.percentile(times, (50, 95)).tolist()
        row.append(Capacity(recipe.method.name, width, height, fps, median_ms, p95_ms))
    return row
