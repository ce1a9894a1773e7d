"""Finding the lines of a mask, and choosing one."""

from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.line.knots import MOST_EXITS
from edgethresh.kernels.line.sections import WHITE, along, colour_at, length_of, reach, unit
from edgethresh.kernels.line.tracing import (
    BACK,
    CELLS_SHAPE,
    JUNCTION_COLUMNS,
    MOST_JUNCTIONS,
    MOST_POINTS,
    PLACE,
    WAY,
    WIDTH,
    trace,
)
from edgethresh.kernels.runtime.compiler import Plane, Table, kernel, lean_helper
from edgethresh.kernels.runtime.workspace import Workspace

_SEED_ROWS = 12
_SEEDS_A_ROW = 4
_MOST_TRACES, _MOST_LINES = 20, 8
_LEAST_CLEAR = 0.8
"""The share of a line's sides that must be black a little way out, as they are not in noise."""
_LEAST_SHARPNESS = 0.35


class Wanted(NamedTuple):
    branch: Any
    thinnest: Any
    widest: Any
    widest_if_soft: Any
    """A wider band with blurred edges is a shadow."""
    tape_width: Any
    """Thinner lines count for less."""
    last_start: Any
    """The near end in the last frame, or NaN."""


def find_line(
    mask: np.ndarray, grey: np.ndarray, wanted: Wanted, earlier: np.ndarray, workspace: Workspace
) -> tuple[np.ndarray, np.ndarray]:
    """The path, which is empty if there is no line, and its junctions. Valid until the next call."""
    paths = workspace.buffer("line paths", (_MOST_LINES + 1, MOST_POINTS, 3), np.complex128)
    junctions = workspace.buffer(
        "junctions", (_MOST_LINES + 1, MOST_JUNCTIONS, JUNCTION_COLUMNS), np.complex128
    )
    cells = workspace.buffer("knot cells", CELLS_SHAPE, np.int64)
    exits = workspace.buffer("knot exits", (MOST_EXITS + _SEEDS_A_ROW + _MOST_LINES, 3), np.complex128)
    best, points, met = _search(mask, grey, wanted, earlier, paths, junctions, cells, exits)
    return paths[best, :points], junctions[best, :met]


@kernel
def _search(
    mask: Plane,
    grey: Plane,
    wanted: Wanted,
    earlier: Table,
    paths: np.ndarray,
    junctions: np.ndarray,
    cells: np.ndarray,
    spare: np.ndarray,
) -> tuple[int, int, int]:
    exits, seeds, counts = spare[:MOST_EXITS], spare[MOST_EXITS:-_MOST_LINES], spare[-_MOST_LINES:, 0]
    rows, lines, traces, best, most = len(mask), 0, 0, (0, 0, 0), 0.0
    for seed_row in range(min(_SEED_ROWS, rows)):
        y = rows - 1 - (2 * seed_row + 1) * rows // (2 * min(_SEED_ROWS, rows))
        for seed in range(_find_seeds(mask, y, wanted, seeds)):
            if traces == _MOST_TRACES or lines == _MOST_LINES:
                return best
            if _is_on_a_line(seeds[seed], paths[:lines], counts):
                continue
            traces += 1
            path, count, met, is_branch = paths[lines], 0, 0, False
            for column in range(3):
                path[0, column] = path[1, column] = seeds[seed, column]
            # Down to an end, and then up from there. If that leads to a nearer end, once more from that.
            for lap in range(3):
                if (
                    lap == 2
                    and _nearness(path[count - 1, PLACE], mask) < _nearness(path[0, PLACE], mask) + 0.04
                ):
                    break
                if lap == 1 and _is_a_start(path[count - 1], paths[:lines]):
                    is_branch = True
                    break
                if lap:
                    _turn_back(path, count)
                count, met = trace(
                    mask, wanted.branch if lap else BACK, earlier, path, junctions[lines], cells, exits
                )
            merit = 0.0 if is_branch else _merit(mask, grey, path[:count], wanted)
            if merit > most:
                best, most = (lines, count, met), merit
            if count > 8 or merit:
                counts[lines], lines = count, lines + 1
    return best


@lean_helper
def _find_seeds(mask: np.ndarray, y: int, wanted: Wanted, seeds: np.ndarray) -> int:
    """The widest runs of a row that have a like run above and below. Their ways point down."""
    count, x, columns = 0, 0, mask.shape[1]
    while x < columns:
        if not mask[y, x]:
            x += 1
            continue
        first = x
        while x < columns and (
            mask[y, x] or (x - first > 3 and x + 2 < columns and mask[y, x + 1] & mask[y, x + 2])
        ):
            x += 1
        if count == _SEEDS_A_ROW and x - first <= seeds[count - 1, WIDTH].real:
            continue
        place, way, width = _seed_at(mask, complex((first + x - 1) / 2, y), float(x - first))
        if not (0.7 * wanted.thinnest < width < 1.5 * wanted.widest and first and x < columns):
            continue
        index, count = min(count, _SEEDS_A_ROW - 1), min(count + 1, _SEEDS_A_ROW)
        while index and seeds[index - 1, WIDTH].real < width:
            for column in range(3):
                seeds[index, column] = seeds[index - 1, column]
            index -= 1
        seeds[index, PLACE], seeds[index, WAY], seeds[index, WIDTH] = place, way, width
    return count


@lean_helper
def _seed_at(mask: np.ndarray, place: complex, run: float) -> tuple[complex, complex, float]:
    """Its width is 0 if it is no stripe."""
    top = bottom = place
    for side in range(2):
        end, drift = place, 0.0
        for _ in range(4):
            rise = max(int(run / 10), 1) * (1 - 2 * side)
            if not 0 <= end.imag + rise < len(mask):
                break
            spot = end + complex(drift, rise)
            for aside in (1.0, -2.0, 3.0, -4.0):
                spot += aside * (colour_at(mask, spot, run) != WHITE)
            to_right, _ = reach(mask, spot, 1 + 0j, run, 2 * run + 2)
            to_left, _ = reach(mask, spot, -1 + 0j, run, 2 * run + 2)
            if colour_at(mask, spot, run) != WHITE or abs(to_right + to_left - run) > max(0.25 * run, 1.4):
                return place, 1j, 0.0
            spot += (to_right - to_left) / 2
            end, drift = spot, (spot - end).real
        top, bottom = (end, bottom) if side else (top, end)
    way = unit(bottom - top)
    return (top + bottom) / 2, way, run * way.imag


@lean_helper
def _is_on_a_line(seed: np.ndarray, paths: np.ndarray, counts: np.ndarray) -> bool:
    near = max(seed[WIDTH].real * 0.6, 3.0) ** 2
    for line in range(len(paths)):
        for index in range(int(counts[line].real)):
            apart = paths[line, index, PLACE] - seed[PLACE]
            if along(apart, apart) < near:
                return True
    return False


@lean_helper
def _is_a_start(end: np.ndarray, paths: np.ndarray) -> bool:
    for line in range(len(paths)):
        if length_of(paths[line, 0, PLACE] - end[PLACE]) < 3 and along(paths[line, 0, WAY], end[WAY]) < 0:
            return True
    return False


@lean_helper
def _nearness(place: complex, mask: np.ndarray) -> float:
    return place.imag / len(mask) - 0.3 * abs(place.real / mask.shape[1] - 0.5)


@lean_helper
def _turn_back(path: np.ndarray, count: int) -> None:
    """Starts the path again from just inside its far end."""
    end, way, width = path[count - 1, PLACE], -path[count - 1, WAY], abs(path[count - 1, WIDTH].real)
    inside = path[max(count - 2, 0), PLACE]
    path[0, PLACE], path[0, WAY], path[0, WIDTH] = end, way, -width
    path[1, PLACE], path[1, WAY], path[1, WIDTH] = inside, way, -width


@lean_helper
def _merit(mask: np.ndarray, grey: np.ndarray, path: np.ndarray, wanted: Wanted) -> float:
    """0 for what is no line."""
    rows, length, seen, clear, area, sharp, contrast = len(mask), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for index in range(1, len(path)):
        place, width = path[index, PLACE], path[index, WIDTH].real
        step = length_of(place - path[index - 1, PLACE])
        length += step
        if width > 0 and step < 2 * max(width, 3.0):
            seen, area = seen + step, area + step * width
            for side in range(2):
                out = path[index, WAY] * (1j if side else -1j)
                clear += step / 2 * (colour_at(mask, place + out * (0.75 * width + 2.5), 0.0) != WHITE)
                if width > wanted.widest_if_soft:
                    edge = place + out * width / 2
                    sharp += abs(_level_at(grey, edge + 3 * out) - _level_at(grey, edge - 3 * out))
                    contrast += abs(_level_at(grey, place + out * width) - _level_at(grey, place))
    width = area / seen if seen else abs(path[0, WIDTH].real)
    crosses_region = path[0, PLACE].imag - path[-1, PLACE].imag > rows - 3
    is_strip = crosses_region and rows < 3 * width
    is_long = seen >= 0.2 * length and length >= (0 if crosses_region else max(rows / 3, 2.5 * width))
    if not (is_long or is_strip) or not wanted.thinnest <= width <= wanted.widest:
        return 0.0
    if clear < _LEAST_CLEAR * seen or sharp < _LEAST_SHARPNESS * contrast:
        return 0.0
    merit = (
        1 + min((seen + length) / (2 * rows), 1.0) + _nearness(path[0, PLACE], mask) - 0.3 * path[0, WAY].imag
    )
    merit += 0.5 * (length_of(path[0, PLACE] - wanted.last_start) < 2 * width + 10)
    return merit * min(width / wanted.tape_width, 1.0) ** 0.5


@lean_helper
def _level_at(grey: np.ndarray, place: complex) -> int:
    rows, columns = grey.shape
    return int(grey[int(min(max(place.imag, 0), rows - 1)), int(min(max(place.real, 0), columns - 1))]) + 0
