"""From one end of a line to the other."""

import cmath

import numpy as np

from edgethresh.kernels.line.knots import MOST_EXITS, SIDE, cross_gap, find_exits
from edgethresh.kernels.line.sections import (
    OUTSIDE,
    WHITE,
    along,
    colour_at,
    even_section,
    is_like,
    length_of,
    reach,
    section,
    step_for,
    unit,
)
from edgethresh.kernels.runtime.compiler import lean_helper

MOST_POINTS, MOST_JUNCTIONS = 2048, 8
PLACE, WAY, WIDTH = 0, 1, 2
"""The columns of a path. A width is negative if it was not seen, and has an imaginary part after a gap."""
POINT, CHOSEN, COUNT, BRANCHES = 0, 1, 2, 3
"""The columns of a junction. The ways of its branches fill the rest."""
JUNCTION_COLUMNS = BRANCHES + MOST_EXITS
LEFT, STRAIGHT, RIGHT, BACK = -1, 0, 1, 2
CELLS_SHAPE = (3, SIDE * SIDE)

_WIDER, _NARROWER = 1.25, 0.7
_GROWTH, _GROWTH_BACK = 0.015, 0.08
"""Of the width, at each step. Going away, a line that widens is about to fork."""
_SHARPEST_WAY_BACK = 1.9
_LONGEST_STUB = 4.5
"""In widths. A crossing this near the frame's edge leaves too little of the line to be seen as a stripe."""
_ABOUT_AS_STRAIGHT = 0.45
_MOST_STUMBLES = 3
_MOST_KNOTS = 48


@lean_helper
def trace(
    mask: np.ndarray,
    branch: int,
    earlier: np.ndarray,
    path: np.ndarray,
    junctions: np.ndarray,
    cells: np.ndarray,
    exits: np.ndarray,
) -> tuple[int, int]:
    """Goes on from the first two points of `path`, and returns how many points and junctions it has written.

    `earlier` holds the last frame's junctions.
    """
    count, met, stumbles, sound = 2, 0, 0, 2
    for _ in range(_MOST_KNOTS):
        start = count - 1
        count, has_left = _follow(mask, path, count, _GROWTH_BACK if branch == BACK else _GROWTH)
        width = abs(path[count - 1, WIDTH].real)
        is_short = (
            length_of(path[count - 1, PLACE] - path[start, PLACE]) < max(0.3 * width, 7.0)
            and count < start + 8
        )
        stumbles, sound = (stumbles + 1, sound) if is_short else (0, count)
        if has_left or stumbles >= _MOST_STUMBLES or count > MOST_POINTS - 64:
            break
        # The last sections may already have been bent by what lies ahead.
        tip = count
        while count - 1 > start and length_of(path[tip - 1, PLACE] - path[count - 1, PLACE]) < 0.6 * width:
            count -= 1
        place, way, width = path[count - 1, PLACE], path[count - 1, WAY], abs(path[count - 1, WIDTH].real)
        if branch == BACK:
            further, is_cut = reach(mask, place, way, width, _LONGEST_STUB * width)
            if is_cut and further > width:
                return _finish(mask, path, _enter_stub(path, count, further)), met
        leaving = find_exits(mask, place, way, width, cells, exits)
        corner = _meeting_point(place, way, width, exits[:leaving])
        chosen = _choose(way, corner, width, branch, earlier, exits[:leaving])
        if chosen < 0:
            longest = max(8 * width, min(len(mask) / 3, 20 * width))
            place, way, width = cross_gap(mask, place, way, width, longest)
            if not width:
                count = tip
                break
            count = _add(path, max(count, tip - 1), place, way, -width)
            path[count - 1, WIDTH] += 1j
            continue
        if leaving > 1:
            if _is_known(corner, exits[chosen, WAY], width, junctions[:met]):
                break
            if met < MOST_JUNCTIONS:
                junctions[met, POINT], junctions[met, CHOSEN] = corner, exits[chosen, WAY]
                junctions[met, COUNT] = leaving
                for index in range(leaving):
                    junctions[met, BRANCHES + index] = exits[index, WAY]
                met += 1
        count = _pass_through(mask, path, count, corner, exits[chosen])
    return (sound if stumbles >= _MOST_STUMBLES else _finish(mask, path, count)), met


@lean_helper
def _add(path: np.ndarray, count: int, place: complex, way: complex, width: float) -> int:
    path[count, PLACE], path[count, WAY], path[count, WIDTH] = place, way, width
    return count + 1


@lean_helper
def _enter_stub(path: np.ndarray, count: int, length: float) -> int:
    """Straight on, to just short of `length`."""
    place, way, width = path[count - 1, PLACE], path[count - 1, WAY], abs(path[count - 1, WIDTH].real)
    for short in (0.7, 0.35):
        count = _add(path, count, place + way * (length - short * width), way, -width)
    return count


@lean_helper
def _follow(mask: np.ndarray, path: np.ndarray, count: int, growth: float) -> tuple[int, bool]:
    """While it is an even stripe. Also says whether it left the frame or closed a loop."""
    place, way, width = path[count - 1, PLACE], path[count - 1, WAY], abs(path[count - 1, WIDTH].real)
    while count < MOST_POINTS - 64:
        step = min(step_for(width), max(len(mask) / 8, 1.0))
        if colour_at(mask, place + way * step, width) == OUTSIDE:
            return count, True
        centre, found, is_whole = even_section(mask, place + way * step, way, width)
        if not (found and _NARROWER * width - 0.8 <= found <= _WIDER * width + 0.8):
            return count, False
        # A thin line's centre jumps by half pixels, so its way changes more slowly.
        way = unit(way + (unit(centre - place) - way) * min(0.25 + width / 24, 0.75))
        place, width = centre, width + min((found - width) * min(0.15 + width / 160, 0.5), growth * width)
        count = _add(path, count, place, way, width if is_whole else -width)
        if count > 12 and length_of(place - path[2, PLACE]) < step and along(way, path[2, WAY]) > 0.7:
            return count, True
    return count, True


@lean_helper
def _meeting_point(place: complex, way: complex, width: float, exits: np.ndarray) -> complex:
    """On the way in, as near as can be to the middle of every way out."""
    weight, total = 0.02, 0.02 * width
    for index in range(len(exits)):
        normal = exits[index, WAY] * 1j
        weight += along(way, normal) ** 2
        total += along(exits[index, PLACE] - place, normal) * along(way, normal)
    return place + way * min(max(total / weight, -2 * width), 3 * width + 4)


@lean_helper
def _choose(
    way: complex, corner: complex, width: float, branch: int, earlier: np.ndarray, exits: np.ndarray
) -> int:
    best, least = -1, _SHARPEST_WAY_BACK if branch == BACK else np.inf
    for index in range(len(exits)):
        turn = cmath.phase(exits[index, WAY] / way)
        cost = -branch * turn if abs(branch) == 1 else abs(turn)
        for before in range(len(earlier) if branch == STRAIGHT else 0):
            is_near = length_of(earlier[before, POINT] - corner) < 4 * width + 40
            if is_near and along(earlier[before, CHOSEN], exits[index, WAY]) > 0.96:
                cost -= _ABOUT_AS_STRAIGHT
                break
        if cost < least:
            best, least = index, cost
    return best


@lean_helper
def _is_known(corner: complex, way: complex, width: float, junctions: np.ndarray) -> bool:
    for index in range(len(junctions)):
        if (
            length_of(junctions[index, POINT] - corner) < 2 * width
            and along(junctions[index, CHOSEN], way) > 0.9
        ):
            return True
    return False


@lean_helper
def _pass_through(mask: np.ndarray, path: np.ndarray, count: int, corner: complex, exit: np.ndarray) -> int:
    """Joins the path to an exit, by walking back from that for as long as it is a stripe."""
    entry, place, way, width = path[count - 1, PLACE], exit[PLACE], exit[WAY], exit[WIDTH].real
    spare, step = MOST_POINTS - 1, step_for(width)
    _add(path, spare, place, way, width)
    while spare > MOST_POINTS - 30 and length_of(place - entry) > 1.5 * step:
        centre, found, _ = section(mask, place - way * step, way, width)
        if not is_like(found, width, 0.15):
            break
        place, way, spare = centre, unit(way + unit(place - centre)), spare - 1
        width += min(found - width, _GROWTH_BACK * width) / 2  # perspective widens it
        _add(path, spare, place, way, width)
    if (
        length_of(place - entry) > 2 * step
        and colour_at(mask, corner, width) == WHITE
        and along(place - corner, way) > 0
    ):
        while count > 1 and along(corner - path[count - 1, PLACE], path[count - 1, WAY]) < 0:
            count -= 1
        count = _add(path, count, corner, way, -width)
    for index in range(spare, MOST_POINTS):
        count = _add(path, count, path[index, PLACE], path[index, WAY], path[index, WIDTH].real)
    return count


@lean_helper
def _finish(mask: np.ndarray, path: np.ndarray, count: int) -> int:
    """Straight on from the last sure point, to the frame's edge or the stripe's end."""
    width, tip = abs(path[count - 1, WIDTH].real), path[count - 1, PLACE]
    while count > 2 and length_of(tip - path[count - 1, PLACE]) < 0.3 * width:
        count -= 1
    first = count - 1
    while first and length_of(path[count - 1, PLACE] - path[first, PLACE]) < max(width, 12.0):
        first -= 1
    place = path[count - 1, PLACE]
    way = unit(place - path[first, PLACE]) if first < count - 2 else path[count - 1, WAY]
    further, is_cut = reach(mask, place, way, width, 2 * width + 8)
    if is_cut:
        across = ((mask.shape[1] if way.real > 0 else 0) - 0.5 - place.real) / (way.real or -1e-9)
        down = ((len(mask) if way.imag > 0 else 0) - 0.5 - place.imag) / (way.imag or -1e-9)
        further = max(min(across, down) - 1e-6, 0.0)  # a stripe along the edge has its centre outside
    return _add(path, count, place + way * further, way, -width)
