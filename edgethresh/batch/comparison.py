"""Runs candidates on one picture, and scores and ranks their masks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from edgethresh.batch import scores
from edgethresh.batch.candidates import Candidate
from edgethresh.batch.sheet import shrink
from edgethresh.errors import SettingError
from edgethresh.kernels.histogram.counting import count_levels
from edgethresh.methods.catalogue import DEFAULT_METHOD
from edgethresh.pipeline import stills
from edgethresh.pipeline.binarizer import Binarizer
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, resolve

_MAX_RUNS = 5
_TIMING_SECONDS = 0.15


@dataclass
class Outcome:
    candidate: Candidate
    preview: np.ndarray
    """This is the mask at the size that the sheet shows it."""
    milliseconds: float
    thresholds: tuple[float, ...]
    levels: tuple[float, ...]
    """These are the same thresholds on the 256-level scale."""
    fallback: bool
    scores: dict[str, float]
    """This holds `f`, `psnr` and `drd`, or nothing if there is no ground truth."""
    rank: int | None = None


def as_truth(picture: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Converts a ground-truth picture to 0 and 255, whether it holds those, 0 and 1, or 16-bit levels."""
    if picture.shape[:2] != shape[:2]:
        sizes = f"{picture.shape[1]}x{picture.shape[0]}, but the picture is {shape[1]}x{shape[0]}"
        raise SettingError(f"The truth is {sizes}. Give a mask of the same size.", "truth")
    grey = stills.to_grey(picture)
    return (grey > grey.max() // 2) * np.uint8(255)


def run_candidate(
    image: np.ndarray, candidate: Candidate, truth: np.ndarray | None, size: tuple[int, int]
) -> Outcome:
    arguments: dict[str, Any] = {"method": candidate.method, **candidate.settings}
    binarizer = Binarizer(**arguments)
    deadline = perf_counter() + _TIMING_SECONDS
    result = binarizer(image, still=True)
    times = [result.process_ms]
    while len(times) < _MAX_RUNS and perf_counter() < deadline:
        result = binarizer(image, result.mask, still=True)
        times.append(result.process_ms)
    shares = stills.threshold(image, **arguments).normalized if result.thresholds else ()
    measures = {"f": scores.f_measure, "psnr": scores.psnr, "drd": scores.drd}
    return Outcome(
        candidate,
        shrink(result.picture(), size),
        min(times),
        result.thresholds,
        tuple(round(share * 255, 6) for share in shares),
        result.fallback,
        {} if truth is None else {name: measure(result.mask, truth) for name, measure in measures.items()},
    )


def rank(outcomes: Sequence[Outcome], measure: str) -> list[Outcome]:
    """Sets each outcome's rank, and returns them with the best first."""
    ranked = sorted(outcomes, key=lambda outcome: outcome.scores[measure], reverse=measure != "drd")
    for place, outcome in enumerate(ranked, 1):
        outcome.rank = place
    return ranked


def prepared_histogram(image: np.ndarray, settings: Mapping[str, Any]) -> np.ndarray:
    """Returns the histogram of the picture as the methods see it, after conversion and preparation."""
    before = {
        name: v
        for name, v in settings.items()
        if RECIPE_SETTINGS[name].group in ("colour", "input", "before")
    }
    pipeline = Pipeline(resolve(DEFAULT_METHOD, before))
    return count_levels(pipeline.prepared_plane_of(pipeline.view_of(image)).pixels, pipeline.workspace)
