"""Finds the darkest and brightest pixel of every window, and applies the formulas that use them.

Down the columns this is van Herk's scheme, at three operations a pixel for any window. Along the
rows each pass quadruples the reach, because van Herk's scan would be serial there.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Plane, kernel
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.kernels.simd import BLOCK, Grid, Row, Value, blocks, loop, maximum, minimum, routine, where
from edgethresh.kernels.surface import JUST_UNDER, mask_bytes

_PICKS = (minimum, maximum)
_TAPS = 4


class Bernsen(NamedTuple):
    contrast: Any
    flip: Any

    def apply(self, pixel: Value, low: Value, high: Value, dtype: np.dtype) -> Value:
        has_contrast = high - low >= self.contrast
        is_bright = high > ~low
        if dtype == np.float32:
            middle = (low.astype(np.int16) + high.astype(np.int16)).astype(np.float32) * 0.5
            return where(has_contrast, middle - JUST_UNDER, where(is_bright, -1, 255, np.float32))
        return mask_bytes(where(has_contrast, pixel - low >= high - pixel, is_bright), self.flip)


class Contrast(NamedTuple):
    """Gives the largest whole number under `scale` * (max - min) / (max + min), and at least 0."""

    scale: Any

    def apply(self, pixel: Value, low: Value, high: Value, dtype: np.dtype) -> Value:
        span = (high - low).astype(np.float32)
        total = maximum(low.astype(np.int16) + high.astype(np.int16), 1).astype(np.float32)
        return ((span * self.scale - 0.5) / total).astype(np.int32).astype(dtype)


class Extreme(NamedTuple):
    """Gives the window's maximum, which is grey dilation, or its minimum, which is grey erosion."""

    brightest: Any

    def apply(self, pixel: Value, low: Value, high: Value, dtype: np.dtype) -> Value:
        return where(self.brightest, high, low)


def over_extremes(grey: np.ndarray, out: np.ndarray, window: int, formula: Any, workspace: Workspace) -> None:
    """Applies one of the formulas above to every window."""
    (height, width), radius = grey.shape, window // 2
    columns_shape = (2 * min(radius, height - 1) + 2, 2, (width // BLOCK + 1) * BLOCK)
    line_shape = (2, (width // BLOCK + 2 * (radius // BLOCK) + 6) * BLOCK)
    name = type(formula).__name__

    def work(band: int, first: int, end: int) -> None:
        columns = workspace.buffer(name + " columns", columns_shape, np.uint8, band)
        line = workspace.buffer(name + " line", line_shape, np.uint8, band)
        apply_extremes(grey, out, first, end, radius, formula, columns, line)

    workspace.in_bands(height, work)


@kernel
def apply_extremes(
    grey: Plane,
    out: OutPlane,
    first: int,
    end: int,
    radius: int,
    formula: Any,
    columns: np.ndarray,
    line: np.ndarray,
) -> None:
    bottom, width = grey.shape[0] - 1, grey.shape[1]
    down, across = min(radius, bottom), min(radius, width - 1)
    tall, wide = 2 * down + 1, 2 * across + 1
    origin = (across // BLOCK + 1) * BLOCK
    for top in range(first, end, tall):
        # Every window of these rows holds the pivot. columns[i] covers from row top + i's first
        # row down to the pivot, and columns[tall] grows downward from it.
        pivot = grey[min(top + down, bottom)]
        _start(pivot, columns[tall])
        for i in range(tall - 1, -1, -1):
            _extend(grey[min(max(top + i - down, 0), bottom)], columns[i + 1], columns[i])
        for y in range(top, min(top + tall, end)):
            _join(grey[min(y + down, bottom)], columns[tall], columns[y - top], line, origin, across)
            reach = 1
            while reach * _TAPS < wide:
                _widen(
                    line,
                    (origin - across) // BLOCK * BLOCK,
                    origin + width + across - (_TAPS - 1) * reach,
                    reach,
                )
                reach *= _TAPS
            _finish(grey[y], out[y], formula, line, origin - across, wide - reach)


@routine
def _start(row: Row, extremes: Grid) -> None:
    for side in range(len(_PICKS)):
        extremes[side].copy_from(row, row.size)


@routine
def _extend(row: Row, extremes: Grid, extended: Grid) -> None:
    for block in blocks(row.size):
        pixels = block.load(row)
        for side, pick in enumerate(_PICKS):
            extended[side].store(block.x, pick(pixels, extremes[side].load(block.x, BLOCK)))


@routine
def _join(row: Row, below: Grid, above: Grid, line: Grid, origin: Value, across: Value) -> None:
    """Adds `row` to `below`, and puts the whole columns' extremes in `line`, with replicated borders."""
    for block in blocks(row.size):
        pixels = block.load(row)
        for side, pick in enumerate(_PICKS):
            lower = pick(pixels, below[side].load(block.x, BLOCK))
            below[side].store(block.x, lower)
            line[side].store(origin + block.x, pick(lower, above[side].load(block.x, BLOCK)))
    for side in range(len(_PICKS)):
        inside = line[side].after(origin)
        left, right = inside[0].broadcast(BLOCK), inside[row.size - 1].broadcast(BLOCK)
        for x in loop(0, across, BLOCK):
            inside.store(-BLOCK - x, left)
            inside.store(row.size + x, right)


@routine
def _widen(line: Grid, start: Value, stop: Value, reach: Value) -> None:
    for x in loop(start, stop, BLOCK):
        for side, pick in enumerate(_PICKS):
            line[side].store(
                x, reduce(pick, [line[side].load(x + reach * tap, BLOCK) for tap in range(_TAPS)])
            )


@routine
def _finish(grey: Row, out: Row, formula: Any, line: Grid, start: Value, shortfall: Value) -> None:
    """Overlapping taps make up the `shortfall` between the line's reach and the window."""
    taps = [start + shortfall * tap // (_TAPS - 1) for tap in range(_TAPS)]
    for block in blocks(grey.size):
        low, high = (
            reduce(pick, [line[side].after(tap).load(block.x, BLOCK) for tap in taps])
            for side, pick in enumerate(_PICKS)
        )
        block.store(out, formula.apply(block.load(grey), low, high, out.dtype))
