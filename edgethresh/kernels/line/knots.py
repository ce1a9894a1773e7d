"""Where a stripe stops being one: a corner, a junction, a blot or a gap. These find how the line goes on."""

import cmath

import numpy as np

from edgethresh.kernels.line.sections import (
    BLACK,
    OUTSIDE,
    WHITE,
    along,
    colour_at,
    is_like,
    length_of,
    reach,
    section,
    step_for,
    unit,
)
from edgethresh.kernels.runtime.compiler import lean_helper

MOST_EXITS = 6
_RADII = (11, 8, 15, 21)
"""Of the floods, in cells of a third of the width. Corners may lie close, and a shallow fork parts late."""
SIDE = 2 * _RADII[-1] + 3
_NEW, _FLOODED, _RIM, _TAKEN = 0, 1, 2, 3
_THINNEST, _WIDEST = 0.3, 2.8
"""Of a branch, over the line's width. Perspective thins a level part."""
_GAP_DRIFT = 0.55


@lean_helper
def find_exits(
    mask: np.ndarray, place: complex, way: complex, width: float, cells: np.ndarray, exits: np.ndarray
) -> int:
    """How many stripes leave the white ahead. Each gets a row of `exits`: a place, a way and a width."""
    count, cell, queue = 0, way * max(width / 3, 1.0), cells[1]
    for radius in _RADII:
        flooded = _flood(mask, place, cell, width, radius, cells)
        count, is_settled = 0, True
        for first in range(flooded):
            if cells[0, queue[first]] != _RIM:
                continue
            middle, size = _take_rim(queue[first], cells[0], cells[2])
            spot = place + cell * middle
            centre, heading, found = _probe(mask, spot, unit(spot - place - way * width * 1.5), width)
            if found >= _THINNEST * width and count < MOST_EXITS:
                exits[count, 0], exits[count, 1], exits[count, 2] = centre, heading, found
                count += 1
            elif size > 2:
                is_settled = False
        if is_settled:
            break
    return count


@lean_helper
def _flood(
    mask: np.ndarray, place: complex, cell: complex, width: float, radius: int, cells: np.ndarray
) -> int:
    states, queue, middle = cells[0], cells[1], SIDE // 2
    for index in range(SIDE * SIDE):
        states[index] = _NEW
    for across in range(-3, 4):  # a wall across the way back
        states[(middle + across) * SIDE + middle - 1] = _TAKEN
    queue[0], states[middle * SIDE + middle], count, done = middle * SIDE + middle, _FLOODED, 1, 0
    while done < count:
        here, done = queue[done], done + 1
        offset = _offset_of(here)
        if along(offset, offset) >= radius * radius:
            states[here] = _RIM
            continue
        for neighbour in range(9):
            there = here + (neighbour // 3 - 1) * SIDE + neighbour % 3 - 1
            if states[there] == _NEW:
                colour = colour_at(mask, place + cell * _offset_of(there), width)
                if colour == OUTSIDE:
                    states[here] = _RIM if along(offset, offset) > 36 else _FLOODED
                elif colour == WHITE:
                    queue[count], states[there], count = there, _FLOODED, count + 1
                else:
                    states[there] = _TAKEN
    return count


@lean_helper
def _offset_of(index: int) -> complex:
    return complex(index % SIDE - SIDE // 2, index // SIDE - SIDE // 2)


@lean_helper
def _take_rim(first: int, states: np.ndarray, queue: np.ndarray) -> tuple[complex, int]:
    """The middle and the size of one stretch of the flood's rim."""
    queue[0], states[first], count, done, total = first, _TAKEN, 1, 0, 0j
    while done < count:
        here, done = queue[done], done + 1
        total += _offset_of(here)
        for neighbour in range(9):
            there = here + (neighbour // 3 - 1) * SIDE + neighbour % 3 - 1
            if 0 <= there < SIDE * SIDE and states[there] == _RIM:
                queue[count], states[there], count = there, _TAKEN, count + 1
    return total / count, count


@lean_helper
def _probe(
    mask: np.ndarray, place: complex, outward: complex, width: float
) -> tuple[complex, complex, float]:
    """The stripe at `place`: its centre, its way, and its width, which is 0 unless its edges are parallel."""
    if colour_at(mask, place + outward * width * 0.7, width) == OUTSIDE:
        place -= outward * width * 0.6
    if colour_at(mask, place, width) == BLACK:
        place = section(mask, place, outward, width / 2)[0]
    limit, way, longest = _WIDEST * width + 6, outward, -1.0
    for turn in range(-4, 5):
        trial = outward * cmath.rect(1.0, turn * 0.26)
        lengths = reach(mask, place, trial, width, limit)[0] + reach(mask, place, -trial, width, limit)[0]
        if lengths - abs(turn) * 0.05 * width > longest:
            way, longest = trial, lengths - abs(turn) * 0.05 * width
    found = _WIDEST * width / 2
    for _ in range(3):
        place, found, _ = section(mask, place, way, min(found, 1.5 * width))
        base = max(0.5 * found, 4.0)
        ahead, far, _ = section(mask, place + way * base, way, found)
        behind, near, _ = section(mask, place - way * base, way, found)
        if colour_at(mask, place + way * base, width) == OUTSIDE:
            ahead, far = place, found
        if not (found and far and near):
            return place, way, 0.0
        way = unit(ahead - behind)
    is_wide = found > 1.3 * width + 1
    is_even = is_like(far, near, 0.08 if is_wide else 0.2) and is_like(found, near, 0.08 if is_wide else 0.2)
    return place, way, found if is_even and found <= _WIDEST * width else 0.0


@lean_helper
def cross_gap(
    mask: np.ndarray, place: complex, way: complex, width: float, longest: float
) -> tuple[complex, complex, float]:
    """The nearest stripe of about this width that lies ahead: a place, a way, and its width or 0."""
    step, across = step_for(width), max(width / 2, 1.0)
    distance, was_stripe = step, True
    while distance < longest:
        ahead = place + way * distance
        if was_stripe:  # first pass the end of this one
            was_stripe = is_like(section(mask, ahead, way, width)[1], width, 0.3)
        for trial in range(
            0 if was_stripe else 1 + 2 * int((_GAP_DRIFT * min(distance, 5 * width) + 1) / across)
        ):
            spot = ahead + way * 1j * across * ((trial + 1) // 2) * (1 - trial % 2 * 2)
            if colour_at(mask, spot, width) != WHITE:
                continue
            chord = unit(spot - place)
            centre, found, _ = section(mask, spot, chord, width)
            if not is_like(found, width, 0.35):
                continue
            further, next_found, _ = section(mask, centre + chord * step, chord, found)
            chord = unit(further - place)
            is_stripe = is_like(next_found, found, 0.12) and along(unit(further - centre), chord) > 0.75
            if is_stripe and length_of(further - place) > distance:
                return further, unit(chord * 1.6 - way * 0.6), min(next_found, 1.15 * width)
        distance += step
    return place, way, 0.0
