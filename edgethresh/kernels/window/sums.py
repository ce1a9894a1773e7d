"""Masks and threshold surfaces from window sums."""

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
from edgethresh.kernels.surface import agreeing
from edgethresh.kernels.window.formulas import Su, Terms, Window, is_white
from edgethresh.kernels.window.integral import LANES, PHASES, WindowTotals, roll, split_phases
from edgethresh.kernels.window.spreads import AboutPixel, AboutZero, real


@kernel
def threshold_windows(
    grey: Plane,
    out: OutPlane,
    first: int,
    end: int,
    radius: int,
    formula: Any,
    flip: int,
    way: Any,
    sums: np.ndarray,
    squares: np.ndarray | None,
) -> None:
    """`way` is one of `kernels.spreads`. `squares` is None for a formula that needs no deviation."""
    for y in range(first, end):
        roll(grey, y, first, radius, sums, squares)
        _threshold_row(grey[y], out[y], radius, formula, flip, way, (sums, squares, None))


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
    way: Any,
    sums: np.ndarray,
    squares: np.ndarray,
    counts: np.ndarray,
) -> None:
    """The same over only the pixels where `edges` is 1; `edge_greys` is zero at the others."""
    for y in range(first, end):
        roll(edge_greys, y, first, radius, sums, squares)
        roll(edges, y, first, radius, counts, None)
        _threshold_row(grey[y], out[y], radius, formula, flip, way, (sums, squares, counts))


@kernel
def largest_deviation(
    grey: Plane, first: int, end: int, radius: int, way: Any, sums: np.ndarray, squares: np.ndarray
) -> float:
    largest = 0.0
    for y in range(first, end):
        roll(grey, y, first, radius, sums, squares)
        largest = max(largest, _largest_spread(grey[y], radius, way, (sums, squares, None)))
    return np.sqrt(largest) / way.area


@routine
def _threshold_row(
    grey: Row, out: Row, radius: Value, formula: Any, flip: Value, way: Any, integrals: Sequence[Grid | None]
) -> None:
    reader = _WindowReader(radius, integrals)
    for block in blocks(grey.size):
        white = [is_white(formula.terms(window)) for window in reader.windows(block, grey, way)]
        if out.dtype == np.float32:
            # The rough way is good enough to place a pixel, but not to report a threshold.
            windows = reader.windows(block, grey, AboutPixel(*way) if isinstance(way, AboutZero) else way)
            surfaces = map(_surface, windows, map(formula.terms, windows), white)
            block.store(out, interleave(list(surfaces)))
        else:
            mask_bytes = [where(white[phase], 255 << 8 * phase, 0, np.uint32) for phase in range(PHASES)]
            block.store(out, reduce(operator.or_, mask_bytes).view(np.uint8) ^ flip)


@routine
def _largest_spread(grey: Row, radius: Value, way: Any, integrals: Sequence[Grid | None]) -> Float:
    reader = _WindowReader(radius, integrals)
    largest = Variable(constant(0, np.float32, LANES))
    for block in blocks(grey.size):
        for phase, window in enumerate(reader.windows(block, grey, way)):
            largest.value = maximum(largest.value, where(block.inside()[phase::PHASES], window.spread, 0))
    return largest.value.reduce(maximum)


class _WindowReader:
    def __init__(self, radius: Value, integrals: Sequence[Grid | None]) -> None:
        """The integrals of the pixels, of their squares, and of how many count."""
        self._totals: list[Any] = [integral and WindowTotals(integral, radius) for integral in integrals]

    def windows(self, block: Block, grey: Row, way: Any) -> list[Window]:
        """One for each phase."""
        windows = []
        for phase, pixel in enumerate(split_phases(block.load(grey))):
            total, squares, count = (totals and totals.at(block.x, phase) for totals in self._totals)
            n = way.area.astype(np.int32).broadcast(LANES) if count is None else count
            spread = None if squares is None else way.spread(pixel, n, total, squares)
            windows.append(Window(pixel, n, total, real(n * pixel - total), spread))
        return windows


def _surface(window: Window, terms: Terms, white: Value) -> Value:
    margin = terms.excess
    if terms.square is not None:
        root = sqrt(abs(terms.square))
        margin = where(terms.square < 0, margin + root, margin - root)
    pixel = real(window.pixel)
    return agreeing(pixel - margin * (1 / real(maximum(window.n, 1))), pixel, white)
