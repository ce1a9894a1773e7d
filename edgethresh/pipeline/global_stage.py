"""Runs a global method on a prepared picture: count, solve, apply."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import cv2
import numpy as np

from edgethresh.kernels.pointwise import select_levels
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.job import Job
from edgethresh.methods.solve import solve
from edgethresh.pipeline.histograms import Histograms
from edgethresh.pipeline.recipe import MANUAL_METHODS, Recipe
from edgethresh.pipeline.region import Region
from edgethresh.pipeline.scale import Scale
from edgethresh.pipeline.steady import Steadier
from edgethresh.pipeline.tiles import apply_tiles, borrow, solve_tiles
from edgethresh.result import Threshold, class_greys


class GlobalStage:
    def __init__(self, recipe: Recipe, workspace: Workspace) -> None:
        self.histograms = Histograms(recipe, workspace)
        self._recipe = recipe
        self._method = recipe.method
        self._parameters = recipe.parameters
        self._manual = recipe.method.name in MANUAL_METHODS
        self._tiles = recipe["tiles"]
        self._asked: tuple[float, ...] = ()

    def adopt(self, scale: Scale | None) -> Scale | None:
        """The scale for this frame: for a manual method, one that cuts exactly where it was told to."""
        if not self._manual:
            return scale
        self._parameters = self._recipe.parameters
        if scale is not None:
            given = self._recipe.given
            asked = sorted(given.get(name, scale.to_input(level)) for name, level in self._parameters.items())
            scale, levels = scale.cutting_at(asked)
            self._asked, self._parameters = tuple(asked), dict(zip(self._parameters, levels, strict=True))
        return scale

    def in_input_units(self, found: Threshold, scale: Scale | None) -> Threshold:
        if scale is None:
            return found
        return replace(found, values=self._asked) if self._manual else scale.threshold_to_input(found)

    def find(self, grey: np.ndarray, shape: tuple[int, ...], region: Region) -> Threshold:
        """From every chosen pixel of `grey`, which is the `region` of a frame of `shape`."""
        chosen, in_vain = self.histograms.choose(grey, shape, region)
        return self._solve(self.histograms.count(grey, self.histograms.compared(grey), chosen), in_vain)

    def apply_manual(self, job: Job) -> None:
        """A manual method's mask needs no histogram."""
        self._apply(job, tuple(self._parameters.values()))

    def run(
        self, job: Job, shape: tuple[int, ...], region: Region, streaming: bool, steadier: Steadier | None
    ) -> Threshold:
        """Fill `job.out`. With tiles, the answer has no values."""
        grey, histograms = job.grey, self.histograms
        chosen, in_vain = histograms.choose(grey, shape, region) if histograms.is_selective else (None, False)
        job.grey = histograms.compared(grey)
        if self._tiles:
            return self._run_tiles(job, grey, chosen, in_vain, steadier)
        counts = (histograms.follow if streaming else histograms.count)(grey, job.grey, chosen)
        found = self._solve(counts, in_vain)
        if steadier is None:
            self._apply(job, found.values)
            return found
        if not self._manual:
            level = steadier.steady_level(found.value, counts if counts.ndim == 1 else counts.sum(axis=0))
            found = replace(found, values=(level,), normalized=(level / 255,))
        steadier.settle(job, found.value)
        return found

    def _solve(self, counts: np.ndarray, edges_in_vain: bool = False) -> Threshold:
        found = solve(self._method, self._parameters, counts)
        return replace(found, fallback=True) if edges_in_vain else found

    def _apply(self, job: Job, values: tuple[float, ...]) -> None:
        if job.out.dtype == np.float32:
            job.out[:] = _not_above(values[0])
        elif len(values) == 1 or self._manual:
            _select(job, values[0], values[1] if len(values) == 2 else 255)
        else:
            greys = class_greys(len(values) + 1)[:: -1 if job.flip else 1]
            job.out[:] = cv2.LUT(job.grey, greys[np.searchsorted(values, np.arange(256))])

    def _run_tiles(
        self, job: Job, grey: np.ndarray, chosen: Any, in_vain: bool, steadier: Steadier | None
    ) -> Threshold:
        def count(tile: Region) -> np.ndarray:
            return self.histograms.count(grey[tile], job.grey[tile], None if chosen is None else chosen[tile])

        grid, answers = solve_tiles(grey.shape, self._tiles, count, self._solve)
        if not answers:
            answers = [self._solve(count((slice(None), slice(None))))]
            grid[:] = answers[0].value
        apply = partial(apply_tiles, grid=borrow(grid), interpolate=self._recipe["interpolate"])
        if steadier:
            steadier.settle(job, apply)
        else:
            apply(job)
        separability = sum(answer.separability for answer in answers) / len(answers)
        fallback = in_vain or any(answer.fallback for answer in answers)
        return Threshold((), (), separability, low_contrast=answers[0].low_contrast, fallback=fallback)


def _select(job: Job, above: float, up_to: float) -> None:
    low, high, flip = max(math.floor(above) + 1, 0), min(math.floor(up_to), 255), job.flip
    if low > high:
        low, high, flip = 0, 255, flip ^ 255
    # One core fills the memory's bandwidth, so more threads would only add their hand-over.
    select_levels(job.grey, job.out, low, high, flip)


def _not_above(threshold: float) -> np.float32:
    """Rounding up to a whole level would turn that level black."""
    rounded = np.float32(min(max(threshold, -1e30), 1e30))
    crossed = math.floor(rounded) > threshold
    return np.nextafter(rounded, np.float32(-np.inf)) if crossed else rounded
