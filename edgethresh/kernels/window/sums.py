"""Makes masks and threshold surfaces from window sums."""

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.simd import (
    Block,
    Float,
    Grid,
    Row,
    Value,
    Variable,
    blocks,
    constant,
    interleave,
    maximum,
    routine,
    sqrt,
    where,
)
from edgethresh.kernels.surface import consistent_threshold
from edgethresh.kernels.window.formulas import Su, Terms, Window, is_white
from edgethresh.kernels.window.integral import LANES, PHASES, WindowTotals, roll, split_phases
from edgethresh.kernels.window.spreads import AboutPixel, AboutZero, as_float


@kernel
def threshold_windows(
    grey: Plane,
    out: OutPlane,
    first: int,
    end: int,
    radius: int,
    formula: Any,
    flip: int,
    strategy: Any,
    sums: np.ndarray,
    squares: np.ndarray | None,
) -> None:
    """Thresholds a band of rows.

    `strategy` is from `spreads`. `squares` is None if the formula needs no deviation.
    """
    for y in range(first, end):
        roll(grey, y, first, radius, sums, squares)
        _threshold_row(grey[y], out[y], radius, formula, flip, strategy, (sums, squares, None))


@kernel
def threshold_by_edges(
    grey: Plane,
    edges: Plane,
    edge_greys: Plane,
    out: OutPlane,
    first: int,
    end: int,
    radius: int,
    formula: Su,
    flip: int,
    strategy: Any,
    sums: np.ndarray,
    squares: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Works like `threshold_windows`, but sums only the pixels where `edges` is 1.

    `edge_greys` must be zero at the others.
    """
    for y in range(first, end):
        roll(edge_greys, y, first, radius, sums, squares)
        roll(edges, y, first, radius, counts, None)
        _threshold_row(grey[y], out[y], radius, formula, flip, strategy, (sums, squares, counts))


@kernel
def largest_deviation(
    grey: Plane, first: int, end: int, radius: int, strategy: Any, sums: np.ndarray, squares: np.ndarray
) -> float:
    largest = 0.0
    for y in range(first, end):
        roll(grey, y, first, radius, sums, squares)
        largest = max(largest, _largest_spread(grey[y], radius, strategy, (sums, squares, None)))
    return np.sqrt(largest) / strategy.area


@routine
def _threshold_row(
    grey: Row,
    out: Row,
    radius: Value,
    formula: Any,
    flip: Value,
    strategy: Any,
    integrals: Sequence[Grid | None],
) -> None:
    reader = _WindowReader(radius, integrals)
    for block in blocks(grey.size):
        white = [is_white(formula.terms(window)) for window in reader.windows(block, grey, strategy)]
        if out.dtype == np.float32:
            # `AboutZero` is precise enough to classify a pixel, but not to report a threshold.
            windows = reader.windows(
                block, grey, AboutPixel(*strategy) if isinstance(strategy, AboutZero) else strategy
            )
            surfaces = map(_surface, windows, map(formula.terms, windows), white)
            block.store(out, interleave(list(surfaces)))
        else:
            mask_bytes = [where(white[phase], 255 << 8 * phase, 0, np.uint32) for phase in range(PHASES)]
            block.store(out, reduce(operator.or_, mask_bytes).view(np.uint8) ^ flip)


@routine
def _largest_spread(grey: Row, radius: Value, strategy: Any, integrals: Sequence[Grid | None]) -> Float:
    reader = _WindowReader(radius, integrals)
    largest = Variable(constant(0, np.float32, LANES))
    for block in blocks(grey.size):
        for phase, window in enumerate(reader.windows(block, grey, strategy)):
            largest.value = maximum(largest.value, where(block.inside()[phase::PHASES], window.spread, 0))
    return largest.value.reduce(maximum)


class _WindowReader:
    def __init__(self, radius: Value, integrals: Sequence[Grid | None]) -> None:
        """`integrals` are those of the pixels, of their squares, and of the number of pixels that count."""
        self._totals: list[Any] = [integral and WindowTotals(integral, radius) for integral in integrals]

    def windows(self, block: Block, grey: Row, strategy: Any) -> list[Window]:
        """Returns one `Window` for each phase."""
        windows = []
        for phase, pixel in enumerate(split_phases(block.load(grey))):
            total, squares, count = (totals and totals.at(block.x, phase) for totals in self._totals)
            n = strategy.area.astype(np.int32).broadcast(LANES) if count is None else count
            spread = None if squares is None else strategy.spread(pixel, n, total, squares)
            windows.append(Window(pixel, n, total, as_float(n * pixel - total), spread))
        return windows


def _surface(window: Window, terms: Terms, white: Value) -> Value:
    margin = terms.excess
    if terms.square is not None:
        root = sqrt(abs(terms.square))
        margin = where(terms.square < 0, margin + root, margin - root)
    pixel = as_float(window.pixel)
    return consistent_threshold(pixel - margin * (1 / as_float(maximum(window.n, 1))), pixel, white)
