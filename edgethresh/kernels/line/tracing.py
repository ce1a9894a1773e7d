"""Traces a line from one end to the other."""

import cmath

import numpy as np

from edgethresh.kernels.line.interruptions import GRID_SIDE, MAX_EXITS, cross_gap, find_exits
from edgethresh.kernels.line.sections import (
    OUTSIDE,
    WHITE,
    averaged_section,
    colour_at,
    cross_section,
    dot,
    is_similar_width,
    length_of,
    step_for,
    unit,
    white_length,
)
from edgethresh.kernels.runtime.compiler import lean_helper

MAX_POINTS, MAX_JUNCTIONS = 2048, 8
POSITION, DIRECTION, WIDTH = 0, 1, 2
"""These are the columns of a path.

A width is negative where it was assumed and not measured, and has an imaginary part at the first point after
a gap.
"""
POINT, CHOSEN, COUNT, BRANCHES = 0, 1, 2, 3
"""These are the columns of a junction. The directions of its branches fill the columns from BRANCHES on."""
JUNCTION_COLUMNS = BRANCHES + MAX_EXITS
LEFT, STRAIGHT, RIGHT, BACK = -1, 0, 1, 2
CELLS_SHAPE = (3, GRID_SIDE * GRID_SIDE)

_WIDER, _NARROWER = 1.25, 0.7
"""A stripe goes on while each new section's width, divided by the width so far, lies between these."""
_GROWTH, _GROWTH_BACK = 0.015, 0.08
"""The width may grow by this share at each step: the first going away, and the second going back.

Going away, a line that widens is about to fork.
"""
_MAX_TURN_BACK = 1.9
"""When tracing back towards the camera, an exit must turn by less than this many radians."""
_LONGEST_STUB = 4.5
"""A crossing within this many line widths of the frame's edge leaves too little line to see as a stripe."""
_SAME_BRANCH_BONUS = 0.45
"""The branch that was taken in the last frame counts as this many radians straighter."""
_MAX_SHORT_STRETCHES = 3
_MAX_INTERRUPTIONS = 48


@lean_helper
def trace(
    mask: np.ndarray,
    branch: int,
    last_junctions: np.ndarray,
    path: np.ndarray,
    junctions: np.ndarray,
    cells: np.ndarray,
    exits: np.ndarray,
) -> tuple[int, int]:
    """Continues from the first two points of `path`. Returns how many points and junctions it wrote."""
    count, junction_count, short_stretches, reliable_count = 2, 0, 0, 2
    for _ in range(_MAX_INTERRUPTIONS):
        start = count - 1
        count, has_left = _follow(mask, path, count, _GROWTH_BACK if branch == BACK else _GROWTH)
        width = abs(path[count - 1, WIDTH].real)
        is_short = (
            length_of(path[count - 1, POSITION] - path[start, POSITION]) < max(0.3 * width, 7.0)
            and count < start + 8
        )
        short_stretches, reliable_count = (short_stretches + 1, reliable_count) if is_short else (0, count)
        if has_left or short_stretches >= _MAX_SHORT_STRETCHES or count > MAX_POINTS - 64:
            break
        # The last sections may already have been bent by what lies ahead.
        tip = count
        while (
            count - 1 > start and length_of(path[tip - 1, POSITION] - path[count - 1, POSITION]) < 0.6 * width
        ):
            count -= 1
        position = path[count - 1, POSITION]
        direction = path[count - 1, DIRECTION]
        width = abs(path[count - 1, WIDTH].real)
        if branch == BACK:
            further, is_cut = white_length(mask, position, direction, width, _LONGEST_STUB * width)
            if is_cut and further > width:
                return _finish(mask, path, _enter_stub(path, count, further)), junction_count
        leaving = find_exits(mask, position, direction, width, cells, exits)
        corner = _meeting_point(position, direction, width, exits[:leaving])
        chosen = _choose_exit(direction, corner, width, branch, last_junctions, exits[:leaving])
        if chosen < 0:
            longest = max(8 * width, min(len(mask) / 3, 20 * width))
            position, direction, width = cross_gap(mask, position, direction, width, longest)
            if not width:
                count = tip
                break
            count = _add(path, max(count, tip - 1), position, direction, -width)
            path[count - 1, WIDTH] += 1j
            continue
        if leaving > 1:
            if _is_known(corner, exits[chosen, DIRECTION], width, junctions[:junction_count]):
                break
            if junction_count < MAX_JUNCTIONS:
                junctions[junction_count, POINT] = corner
                junctions[junction_count, CHOSEN] = exits[chosen, DIRECTION]
                junctions[junction_count, COUNT] = leaving
                for index in range(leaving):
                    junctions[junction_count, BRANCHES + index] = exits[index, DIRECTION]
                junction_count += 1
        count = _pass_through(mask, path, count, corner, exits[chosen])
    if short_stretches >= _MAX_SHORT_STRETCHES:
        return reliable_count, junction_count
    return _finish(mask, path, count), junction_count


@lean_helper
def _add(path: np.ndarray, count: int, position: complex, direction: complex, width: float) -> int:
    path[count, POSITION], path[count, DIRECTION], path[count, WIDTH] = position, direction, width
    return count + 1


@lean_helper
def _enter_stub(path: np.ndarray, count: int, length: float) -> int:
    """Extends the path straight ahead to just short of `length`."""
    position = path[count - 1, POSITION]
    direction = path[count - 1, DIRECTION]
    width = abs(path[count - 1, WIDTH].real)
    for short in (0.7, 0.35):
        count = _add(path, count, position + direction * (length - short * width), direction, -width)
    return count


@lean_helper
def _follow(mask: np.ndarray, path: np.ndarray, count: int, growth: float) -> tuple[int, bool]:
    """Extends the path while the stripe keeps its width.

    Returns the new number of points, and whether the path is complete because it left the frame, closed a
    loop or filled its array.
    """
    position = path[count - 1, POSITION]
    direction = path[count - 1, DIRECTION]
    width = abs(path[count - 1, WIDTH].real)
    while count < MAX_POINTS - 64:
        step = min(step_for(width), max(len(mask) / 8, 1.0))
        if colour_at(mask, position + direction * step, width) == OUTSIDE:
            return count, True
        centre, measured, is_whole = averaged_section(mask, position + direction * step, direction, width)
        if not (measured and _NARROWER * width - 0.8 <= measured <= _WIDER * width + 0.8):
            return count, False
        # A thin line's centre jumps by half pixels, so its direction is smoothed more.
        direction = unit(direction + (unit(centre - position) - direction) * min(0.25 + width / 24, 0.75))
        position = centre
        width = width + min((measured - width) * min(0.15 + width / 160, 0.5), growth * width)
        count = _add(path, count, position, direction, width if is_whole else -width)
        if (
            count > 12
            and length_of(position - path[2, POSITION]) < step
            and dot(direction, path[2, DIRECTION]) > 0.7
        ):
            return count, True
    return count, True


@lean_helper
def _meeting_point(position: complex, direction: complex, width: float, exits: np.ndarray) -> complex:
    """Returns the point on the incoming centre line that is nearest to all the exits' centre lines."""
    weight, total = 0.02, 0.02 * width
    for index in range(len(exits)):
        normal = exits[index, DIRECTION] * 1j
        weight += dot(direction, normal) ** 2
        total += dot(exits[index, POSITION] - position, normal) * dot(direction, normal)
    return position + direction * min(max(total / weight, -2 * width), 3 * width + 4)


@lean_helper
def _choose_exit(
    direction: complex,
    corner: complex,
    width: float,
    branch: int,
    last_junctions: np.ndarray,
    exits: np.ndarray,
) -> int:
    best, lowest_cost = -1, _MAX_TURN_BACK if branch == BACK else np.inf
    for index in range(len(exits)):
        turn = cmath.phase(exits[index, DIRECTION] / direction)
        cost = -branch * turn if abs(branch) == 1 else abs(turn)
        for before in range(len(last_junctions) if branch == STRAIGHT else 0):
            is_near = length_of(last_junctions[before, POINT] - corner) < 4 * width + 40
            if is_near and dot(last_junctions[before, CHOSEN], exits[index, DIRECTION]) > 0.96:
                cost -= _SAME_BRANCH_BONUS
                break
        if cost < lowest_cost:
            best, lowest_cost = index, cost
    return best


@lean_helper
def _is_known(corner: complex, direction: complex, width: float, junctions: np.ndarray) -> bool:
    for index in range(len(junctions)):
        if (
            length_of(junctions[index, POINT] - corner) < 2 * width
            and dot(junctions[index, CHOSEN], direction) > 0.9
        ):
            return True
    return False


@lean_helper
def _pass_through(mask: np.ndarray, path: np.ndarray, count: int, corner: complex, exit: np.ndarray) -> int:
    """Joins the path to an exit, by walking back from the exit for as long as it is a stripe."""
    entry = path[count - 1, POSITION]
    position = exit[POSITION]
    direction = exit[DIRECTION]
    width = exit[WIDTH].real
    spare, step = MAX_POINTS - 1, step_for(width)
    _add(path, spare, position, direction, width)
    while spare > MAX_POINTS - 30 and length_of(position - entry) > 1.5 * step:
        centre, measured, _ = cross_section(mask, position - direction * step, direction, width)
        if not is_similar_width(measured, width, 0.15):
            break
        position, direction, spare = centre, unit(direction + unit(position - centre)), spare - 1
        width += min(measured - width, _GROWTH_BACK * width) / 2  # perspective widens it
        _add(path, spare, position, direction, width)
    if (
        length_of(position - entry) > 2 * step
        and colour_at(mask, corner, width) == WHITE
        and dot(position - corner, direction) > 0
    ):
        while count > 1 and dot(corner - path[count - 1, POSITION], path[count - 1, DIRECTION]) < 0:
            count -= 1
        count = _add(path, count, corner, direction, -width)
    for index in range(spare, MAX_POINTS):
        count = _add(path, count, path[index, POSITION], path[index, DIRECTION], path[index, WIDTH].real)
    return count


@lean_helper
def _finish(mask: np.ndarray, path: np.ndarray, count: int) -> int:
    """Extends the path straight from its last reliable point, to the frame's edge or the stripe's end."""
    width, tip = abs(path[count - 1, WIDTH].real), path[count - 1, POSITION]
    while count > 2 and length_of(tip - path[count - 1, POSITION]) < 0.3 * width:
        count -= 1
    first = count - 1
    while first and length_of(path[count - 1, POSITION] - path[first, POSITION]) < max(width, 12.0):
        first -= 1
    position = path[count - 1, POSITION]
    direction = unit(position - path[first, POSITION]) if first < count - 2 else path[count - 1, DIRECTION]
    further, is_cut = white_length(mask, position, direction, width, 2 * width + 8)
    if is_cut:
        across = ((mask.shape[1] if direction.real > 0 else 0) - 0.5 - position.real) / (
            direction.real or -1e-9
        )
        down = ((len(mask) if direction.imag > 0 else 0) - 0.5 - position.imag) / (direction.imag or -1e-9)
        further = max(min(across, down) - 1e-6, 0.0)  # a stripe along the edge has its centre outside
    return _add(path, count, position + direction * further, direction, -width)
