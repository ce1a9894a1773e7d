"""Masks and threshold surfaces from window sums."""

import operator
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from edgethresh.kernels.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.integral import LANES, PHASES, WindowTotals, roll, split_phases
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
from edgethresh.kernels.window_formulas import Su, Terms, Window


@kernel
def threshold_windows(
    grey: Plane,
    out: OutPlane,
    first: int,
    end: int,
    radius: int,
    formula: Any,
    flip: int,
    sums: np.ndarray,
    squares: np.ndarray | None,
) -> None:
    """`sums` is int32. `squares` is int32 for windows up to 181, or float64, or None if unused."""
    for y in range(first, end):
        roll(grey, y, first, radius, sums, squares)
        _threshold_row(grey[y], out[y], radius, formula, flip, sums, squares, None)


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
    sums: np.ndarray,
    squares: np.ndarray,
    counts: np.ndarray,
) -> None:
    """The same over only the pixels where `edges` is 1; `edge_greys` is zero at the others."""
    for y in range(first, end):
        roll(edge_greys, y, first, radius, sums, squares)
        roll(edges, y, first, radius, counts, None)
        _threshold_row(grey[y], out[y], radius, formula, flip, sums, squares, counts)


@kernel
def largest_deviation(
    grey: Plane, first: int, end: int, radius: int, sums: np.ndarray, squares: np.ndarray
) -> float:
    largest = 0.0
    for y in range(first, end):
        roll(grey, y, first, radius, sums, squares)
        largest = max(largest, _largest_spread(grey[y], radius, sums, squares))
    return np.sqrt(largest) / (2 * radius + 1) ** 2


@routine
def _threshold_row(
    grey: Row,
    out: Row,
    radius: Value,
    formula: Any,
    flip: Value,
    sums: Grid,
    squares: Grid | None,
    counts: Grid | None,
) -> None:
    for block, windows in _windows(grey, radius, sums, squares, counts):
        if out.dtype == np.float32:
            block.store(out, interleave([_surface(window, formula.terms(window)) for window in windows]))
        else:
            white = [_is_white(formula.terms(window)) for window in windows]
            mask_bytes = [where(white[phase], 255 << 8 * phase, 0, np.uint32) for phase in range(PHASES)]
            block.store(out, reduce(operator.or_, mask_bytes).view(np.uint8) ^ flip)


@routine
def _largest_spread(grey: Row, radius: Value, sums: Grid, squares: Grid) -> Float:
    largest = Variable(constant(0, np.float32, LANES))
    for block, windows in _windows(grey, radius, sums, squares, None):
        for phase, window in enumerate(windows):
            largest.value = maximum(largest.value, where(block.inside()[phase::PHASES], window.spread, 0))
    return largest.value.reduce(maximum)


def _windows(
    grey: Row, radius: Value, sums: Grid, squares: Grid | None, counts: Grid | None
) -> Iterator[tuple[Block, list[Window]]]:
    area = ((2 * radius + 1) * (2 * radius + 1)).astype(np.int32).broadcast(LANES)
    totals, square_totals, count_totals = (
        integral and WindowTotals(integral, radius) for integral in (sums, squares, counts)
    )
    assert totals
    for block in blocks(grey.size):
        windows = []
        for phase, pixel in enumerate(split_phases(block.load(grey))):
            n = count_totals.at(block.x, phase) if count_totals else area
            square_total = square_totals.at(block.x, phase) if square_totals else None
            windows.append(_window(pixel, n, totals.at(block.x, phase), square_total))
        yield block, windows


def _window(pixel: Value, n: Value, total: Value, square_total: Value | None) -> Window:
    exact_above_mean = n * pixel - total
    above_mean = exact_above_mean.astype(np.float32)
    if square_total is None:
        spread = None
    elif square_total.dtype == np.float64:
        wide_total = total.astype(np.float64)
        spread = (n.astype(np.float64) * square_total - wide_total * wide_total).astype(np.float32)
    else:
        # Squares taken about the pixel are small wherever the spread is, so float32 does not cancel.
        about_pixel = square_total + pixel * (exact_above_mean - total)
        spread = n.astype(np.float32) * about_pixel.astype(np.float32) - above_mean * above_mean
    return Window(pixel, n, total, above_mean, spread)


def _is_white(terms: Terms) -> Value:
    excess, gain, spread = terms
    if gain is None or spread is None:
        return excess > 0
    # x * |x| keeps order, and spares the square root.
    return excess * abs(excess) > gain * abs(gain) * spread


def _surface(window: Window, terms: Terms) -> Value:
    margin, gain, spread = terms
    if gain is not None and spread is not None:
        margin = margin - gain * sqrt(maximum(spread, 0))
    pixel = window.pixel.astype(np.float32)
    threshold = pixel - margin * (1 / maximum(window.n, 1).astype(np.float32))
    return agreeing(threshold, pixel, _is_white(terms))
