"""Finds the candidate lines in a mask, and chooses the best."""

from typing import Any, NamedTuple

import numpy as np

from edgethresh.kernels.line.interruptions import MAX_EXITS
from edgethresh.kernels.line.sections import WHITE, colour_at, dot, length_of, unit, white_length
from edgethresh.kernels.line.tracing import (
    BACK,
    CELLS_SHAPE,
    DIRECTION,
    JUNCTION_COLUMNS,
    MAX_JUNCTIONS,
    MAX_POINTS,
    POSITION,
    WIDTH,
    trace,
)
from edgethresh.kernels.runtime.compiler import Plane, Table, kernel, lean_helper
from edgethresh.kernels.runtime.workspace import Workspace

_SEED_ROWS = 12
_SEEDS_PER_ROW = 4
_MAX_TRACES, _MAX_LINES = 20, 8
_MIN_BLACK_SIDES = 0.8
"""This share of a line's sides must be black a little way out, which rules out paths through noise."""
_MIN_SHARPNESS = 0.35
"""A wide line's grey level must change by this share of its contrast within 3 pixels of the edge."""


class Wanted(NamedTuple):
    """Describes the line to look for. Widths are in pixels."""

    branch: Any
    thinnest: Any
    widest: Any
    widest_if_soft: Any
    """A wider stripe with blurred edges is taken for a shadow."""
    tape_width: Any
    """The score of a thinner line is multiplied by sqrt(width / tape_width)."""
    last_start: Any
    """This is the line's near end in the last frame, or NaN."""


def find_line(
    mask: np.ndarray, grey: np.ndarray, wanted: Wanted, last_junctions: np.ndarray, workspace: Workspace
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the path, which is empty if there is no line, and its junctions.

    Both are valid until the next call.
    """
    paths = workspace.buffer("line paths", (_MAX_LINES + 1, MAX_POINTS, 3), np.complex128)
    junctions = workspace.buffer(
        "junctions", (_MAX_LINES + 1, MAX_JUNCTIONS, JUNCTION_COLUMNS), np.complex128
    )
    cells = workspace.buffer("flood cells", CELLS_SHAPE, np.int64)
    exits = workspace.buffer("line exits", (MAX_EXITS + _SEEDS_PER_ROW + _MAX_LINES, 3), np.complex128)
    best, points, junction_count = _search(mask, grey, wanted, last_junctions, paths, junctions, cells, exits)
    return paths[best, :points], junctions[best, :junction_count]


@kernel
def _search(
    mask: Plane,
    grey: Plane,
    wanted: Wanted,
    last_junctions: Table,
    paths: np.ndarray,
    junctions: np.ndarray,
    cells: np.ndarray,
    spare: np.ndarray,
) -> tuple[int, int, int]:
    exits, seeds, counts = spare[:MAX_EXITS], spare[MAX_EXITS:-_MAX_LINES], spare[-_MAX_LINES:, 0]
    rows, lines, traces, best, best_score = len(mask), 0, 0, (0, 0, 0), 0.0
    for seed_row in range(min(_SEED_ROWS, rows)):
        y = rows - 1 - (2 * seed_row + 1) * rows // (2 * min(_SEED_ROWS, rows))
        for seed in range(_find_seeds(mask, y, wanted, seeds)):
            if traces == _MAX_TRACES or lines == _MAX_LINES:
                return best
            if _is_on_a_line(seeds[seed], paths[:lines], counts):
                continue
            traces += 1
            path, count, junction_count, is_branch = paths[lines], 0, 0, False
            for column in range(3):
                path[0, column] = path[1, column] = seeds[seed, column]
            # Trace down to one end, and then up from there. If that reaches a nearer end, trace once more
            # from that end.
            for attempt in range(3):
                if (
                    attempt == 2
                    and _nearness(path[count - 1, POSITION], mask) < _nearness(path[0, POSITION], mask) + 0.04
                ):
                    break
                if attempt == 1 and _is_a_start(path[count - 1], paths[:lines]):
                    is_branch = True
                    break
                if attempt:
                    _turn_back(path, count)
                count, junction_count = trace(
                    mask,
                    wanted.branch if attempt else BACK,
                    last_junctions,
                    path,
                    junctions[lines],
                    cells,
                    exits,
                )
            score = 0.0 if is_branch else _score(mask, grey, path[:count], wanted)
            if score > best_score:
                best, best_score = (lines, count, junction_count), score
            if count > 8 or score:
                counts[lines], lines = count, lines + 1
    return best


@lean_helper
def _find_seeds(mask: np.ndarray, y: int, wanted: Wanted, seeds: np.ndarray) -> int:
    """Fills `seeds` with a row's widest runs that continue above and below, and returns their number.

    Their directions point down.
    """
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
        if count == _SEEDS_PER_ROW and x - first <= seeds[count - 1, WIDTH].real:
            continue
        position, direction, width = _seed_at(mask, complex((first + x - 1) / 2, y), float(x - first))
        if not (0.7 * wanted.thinnest < width < 1.5 * wanted.widest and first and x < columns):
            continue
        index, count = min(count, _SEEDS_PER_ROW - 1), min(count + 1, _SEEDS_PER_ROW)
        while index and seeds[index - 1, WIDTH].real < width:
            for column in range(3):
                seeds[index, column] = seeds[index - 1, column]
            index -= 1
        seeds[index, POSITION], seeds[index, DIRECTION], seeds[index, WIDTH] = position, direction, width
    return count


@lean_helper
def _seed_at(mask: np.ndarray, position: complex, run: float) -> tuple[complex, complex, float]:
    """Returns the centre, direction and width of the stripe through a run. The width is 0 if it is none."""
    top = bottom = position
    for side in range(2):
        end, drift = position, 0.0
        for _ in range(4):
            rise = max(int(run / 10), 1) * (1 - 2 * side)
            if not 0 <= end.imag + rise < len(mask):
                break
            spot = end + complex(drift, rise)
            for aside in (1.0, -2.0, 3.0, -4.0):
                spot += aside * (colour_at(mask, spot, run) != WHITE)
            to_right, _ = white_length(mask, spot, 1 + 0j, run, 2 * run + 2)
            to_left, _ = white_length(mask, spot, -1 + 0j, run, 2 * run + 2)
            if colour_at(mask, spot, run) != WHITE or abs(to_right + to_left - run) > max(0.25 * run, 1.4):
                return position, 1j, 0.0
            spot += (to_right - to_left) / 2
            end, drift = spot, (spot - end).real
        top, bottom = (end, bottom) if side else (top, end)
    direction = unit(bottom - top)
    return (top + bottom) / 2, direction, run * direction.imag


@lean_helper
def _is_on_a_line(seed: np.ndarray, paths: np.ndarray, counts: np.ndarray) -> bool:
    near = max(seed[WIDTH].real * 0.6, 3.0) ** 2
    for line in range(len(paths)):
        for index in range(int(counts[line].real)):
            apart = paths[line, index, POSITION] - seed[POSITION]
            if dot(apart, apart) < near:
                return True
    return False


@lean_helper
def _is_a_start(end: np.ndarray, paths: np.ndarray) -> bool:
    for line in range(len(paths)):
        if (
            length_of(paths[line, 0, POSITION] - end[POSITION]) < 3
            and dot(paths[line, 0, DIRECTION], end[DIRECTION]) < 0
        ):
            return True
    return False


@lean_helper
def _nearness(position: complex, mask: np.ndarray) -> float:
    """Scores how near a position is to the robot: highest at the bottom centre of the frame."""
    return position.imag / len(mask) - 0.3 * abs(position.real / mask.shape[1] - 0.5)


@lean_helper
def _turn_back(path: np.ndarray, count: int) -> None:
    """Starts the path again from just inside its far end."""
    end = path[count - 1, POSITION]
    direction = -path[count - 1, DIRECTION]
    width = abs(path[count - 1, WIDTH].real)
    inside = path[max(count - 2, 0), POSITION]
    path[0, POSITION], path[0, DIRECTION], path[0, WIDTH] = end, direction, -width
    path[1, POSITION], path[1, DIRECTION], path[1, WIDTH] = inside, direction, -width


@lean_helper
def _score(mask: np.ndarray, grey: np.ndarray, path: np.ndarray, wanted: Wanted) -> float:
    """Scores a path by its length, nearness and direction. Returns 0 if the path is not a line."""
    rows, length, seen, clear, area, sharp, contrast = len(mask), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for index in range(1, len(path)):
        position, width = path[index, POSITION], path[index, WIDTH].real
        step = length_of(position - path[index - 1, POSITION])
        length += step
        if width > 0 and step < 2 * max(width, 3.0):
            seen, area = seen + step, area + step * width
            for side in range(2):
                out = path[index, DIRECTION] * (1j if side else -1j)
                clear += step / 2 * (colour_at(mask, position + out * (0.75 * width + 2.5), 0.0) != WHITE)
                if width > wanted.widest_if_soft:
                    edge = position + out * width / 2
                    sharp += abs(_level_at(grey, edge + 3 * out) - _level_at(grey, edge - 3 * out))
                    contrast += abs(_level_at(grey, position + out * width) - _level_at(grey, position))
    width = area / seen if seen else abs(path[0, WIDTH].real)
    crosses_region = path[0, POSITION].imag - path[-1, POSITION].imag > rows - 3
    is_strip = crosses_region and rows < 3 * width
    is_long = seen >= 0.2 * length and length >= (0 if crosses_region else max(rows / 3, 2.5 * width))
    if not (is_long or is_strip) or not wanted.thinnest <= width <= wanted.widest:
        return 0.0
    if clear < _MIN_BLACK_SIDES * seen or sharp < _MIN_SHARPNESS * contrast:
        return 0.0
    score = (
        1
        + min((seen + length) / (2 * rows), 1.0)
        + _nearness(path[0, POSITION], mask)
        - 0.3 * path[0, DIRECTION].imag
    )
    score += 0.5 * (length_of(path[0, POSITION] - wanted.last_start) < 2 * width + 10)
    return score * min(width / wanted.tape_width, 1.0) ** 0.5


@lean_helper
def _level_at(grey: np.ndarray, position: complex) -> int:
    rows, columns = grey.shape
    return (
        int(grey[int(min(max(position.imag, 0), rows - 1)), int(min(max(position.real, 0), columns - 1))]) + 0
    )
